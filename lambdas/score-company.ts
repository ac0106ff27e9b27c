import { z } from 'zod';
import { accountsOf } from '../lib/companies/accounts-file.js';
import { type CompanyId, companyIdSchema } from '../lib/companies/company-id.js';
import { ThrottledError } from '../lib/errors.js';
import { athenaEngine, glueCatalogOf } from '../lib/handler-kit/athena.js';
import { accountsOfRun, exceptionsOfRun } from '../lib/handler-kit/companies.js';
import { runFactsOf, runSchema } from '../lib/handler-kit/compliance-state.js';
import { addMetric, defineHandler, logger } from '../lib/handler-kit/handler.js';
import { s3Store } from '../lib/handler-kit/s3.js';
import { complianceSettingsSchema, tableOwnerIn } from '../lib/handler-kit/settings.js';
import { OutcomeLedger } from '../lib/workflow/ledger/company-outcomes.js';
import { runCompany } from '../lib/workflow/run-company.js';

/** Past this, the state machine calls again, so that missed days never use up the time of the run's own. */
const MISSED_DAYS_MS = 60_000;

export const handler = defineHandler(
  { event: z.object({ run: runSchema, company: companyIdSchema }), settings: complianceSettingsSchema },
  async ({ run, company }, settings, context) => {
    const { OUTPUT_URL, LEDGER_URL, TABLES_URL } = settings;
    logger.appendKeys({ run_id: run.id, company_id: company });
    const startedAt = Date.now();
    const list = await accountsOfRun(run.id, settings);
    const exceptions = await exceptionsOfRun(run.id, settings);
    const services = {
      exceptions: exceptions && { list: exceptions, isStanding: true },
      accountsOf: list && ((id: CompanyId) => accountsOf(list, id)),
      engine: athenaEngine(run.catalog, settings, context),
      store: s3Store(OUTPUT_URL),
      warehouse: TABLES_URL
        ? { store: s3Store(TABLES_URL), catalog: await glueCatalogOf(run.catalog, tableOwnerIn(settings)) }
        : undefined,
    };
    const debtor = { ...runFactsOf(run), deliveries: run.isTrial ? [] : settings.DELIVERIES };
    const afterMissedDay = (warning: string): void => {
      logger.warn(warning);
      if (Date.now() - startedAt > MISSED_DAYS_MS) throw new ThrottledError('Missed days took its time');
    };
    const outcome = await runCompany({ company, job: run.job, services, debtor, afterMissedDay });
    await new OutcomeLedger(s3Store(LEDGER_URL), run.id).record(outcome);
    addMetric('CompanyDuration', Date.now() - startedAt, 'Milliseconds');
    logger.info('Finished the company', {
      outcome:
        outcome.status === 'succeeded'
          ? { ...outcome, gaps: outcome.gaps.slice(0, 20), accounts: undefined }
          : outcome,
    });
  },
);
