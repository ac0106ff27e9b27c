import { z } from 'zod';
import { companyIdSchema } from '../lib/findings/company-id.js';
import { runSchema } from '../lib/handler-kit/compliance-state.js';
import { defineHandler, logger } from '../lib/handler-kit/handler.js';
import { s3Store } from '../lib/handler-kit/s3.js';
import { complianceSettingsSchema } from '../lib/handler-kit/settings.js';
import { failed } from '../lib/results/reports/outcome.js';
import { OutcomeLedger } from '../lib/workflow/ledger/company-outcomes.js';
import { caughtErrorSchema } from '../lib/workflow/state-machine/caught-error.js';

const eventSchema = z.object({ run: runSchema, company: companyIdSchema, error: caughtErrorSchema });

/** A function of its own, because one that timed out or crashed cannot say so itself. */
export const handler = defineHandler(
  { event: eventSchema, settings: complianceSettingsSchema },
  async ({ run, company, error }, { LEDGER_URL }) => {
    logger.warn('The company failed', { run_id: run.id, company_id: company, cause: error });
    await new OutcomeLedger(s3Store(LEDGER_URL), run.id).record(failed(company, error));
  },
);
