import { z } from 'zod';
import { companyIdSchema } from '../lib/companies/company-id.js';
import { defineHandler, logger } from '../lib/handler-kit/handler.js';
import { s3Store } from '../lib/handler-kit/s3.js';
import { complianceSettingsSchema } from '../lib/handler-kit/settings.js';
import { failedDelivery } from '../lib/results/reports/delivery.js';
import { failed } from '../lib/results/reports/outcome.js';
import { OutcomeLedger } from '../lib/workflow/ledger/company-outcomes.js';
import { caughtErrorSchema } from '../lib/workflow/state-machine/caught-error.js';

const run = z.object({ id: z.string() });
const eventSchema = z.union([
  z.object({
    run,
    error: caughtErrorSchema,
    delivery: z.string(),
    company: companyIdSchema.nullable().default(null),
  }),
  z.object({ run, error: caughtErrorSchema, company: companyIdSchema }),
]);

/** A function of its own, because one that timed out or crashed cannot say so itself. A fetch uses it too. */
export const handler = defineHandler(
  { event: eventSchema, settings: complianceSettingsSchema },
  async (event, { LEDGER_URL }) => {
    const ledger = new OutcomeLedger(s3Store(LEDGER_URL), event.run.id);
    const delivery = 'delivery' in event ? event.delivery : undefined;
    logger.warn('A step failed', {
      run_id: event.run.id,
      company_id: event.company,
      delivery,
      cause: event.error,
    });
    await ('delivery' in event
      ? ledger.recordDelivery(failedDelivery(event.delivery, event.company, event.error))
      : ledger.record(failed(event.company, event.error)));
  },
);
