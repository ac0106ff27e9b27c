import { z } from 'zod';
import { type CompanyId, companyIdSchema } from '../companies/company-id.js';
import type { CompanyDelivery, DeliveryStatus } from '../results/reports/delivery.js';
import type { ObjectStore } from '../storage/object-store.js';
import { OutcomeLedger } from '../workflow/ledger/company-outcomes.js';
import { type Run, runSchema } from './compliance-state.js';
import { defineHandler, type Handler, logger } from './handler.js';
import { s3Store } from './s3.js';
import { deliverySettingsSchema } from './settings.js';

export interface DeliveryCall {
  readonly run: Run;
  readonly company: CompanyId;
  readonly results: ObjectStore;
  readonly ledger: OutcomeLedger;
}

/** A handler that makes one of a company's deliveries, and notes it. If it throws, the state machine notes that. */
export function defineDelivery<Settings extends z.output<typeof deliverySettingsSchema>>(
  delivery: CompanyDelivery,
  settingsSchema: z.ZodType<Settings>,
  deliver: (call: DeliveryCall, settings: Settings) => Promise<DeliveryStatus>,
): Handler<void> {
  const event = z.object({ run: runSchema, company: companyIdSchema });
  return defineHandler({ event, settings: settingsSchema }, async ({ run, company }, settings) => {
    logger.appendKeys({ run_id: run.id, company_id: company });
    const ledger = new OutcomeLedger(s3Store(settings.LEDGER_URL), run.id);
    const delivered = await deliver(
      { run, company, results: s3Store(settings.OUTPUT_URL), ledger },
      settings,
    );
    await ledger.recordDelivery({ delivery, company_id: company, ...delivered });
    logger.info('Finished the delivery', { delivery, ...delivered });
  });
}
