import { accountsOf } from '../lib/companies/accounts-file.js';
import { type CompanyId, MADE_UP_PREFIX } from '../lib/companies/company-id.js';
import { exceptionWarnings } from '../lib/companies/exceptions-file.js';
import { dayOf } from '../lib/days.js';
import { messageOf } from '../lib/errors.js';
import { athenaEngine } from '../lib/handler-kit/athena.js';
import { accountsOfRun, companiesOfRun, exceptionsOfRun } from '../lib/handler-kit/companies.js';
import { assertFitsState, type Run, runFactsOf } from '../lib/handler-kit/compliance-state.js';
import { defineHandler, logger } from '../lib/handler-kit/handler.js';
import { s3Store } from '../lib/handler-kit/s3.js';
import { complianceSettingsSchema } from '../lib/handler-kit/settings.js';
import { startEventSchema } from '../lib/handler-kit/start-event.js';
import { discover } from '../lib/workflow/discover.js';
import { OutcomeLedger } from '../lib/workflow/ledger/company-outcomes.js';
import { oweScores } from '../lib/workflow/missed-days.js';
import { parseWorkflowInput } from '../lib/workflow/state-machine/input.js';

export const handler = defineHandler(
  { event: startEventSchema, settings: complianceSettingsSchema },
  async ({ input, startedAt, runId }, settings, context) => {
    const { COMPANY_INDEX_ID, CATALOG_NAME = settings.CATALOG_NAME, JOB_DATE } = parseWorkflowInput(input);
    const run: Run = {
      id: runId,
      catalog: CATALOG_NAME,
      isFull: COMPANY_INDEX_ID === undefined,
      isTrial: COMPANY_INDEX_ID?.startsWith(MADE_UP_PREFIX) === true,
      job: {
        date: JOB_DATE ?? dayOf(startedAt),
        rules: settings.RULES,
        windowDays: settings.WINDOW_DAYS,
        staleHours: settings.STALE_HOURS,
        layout: settings.LAYOUT,
        compression: settings.COMPRESSION,
        resources: settings.RESOURCES,
        deadlines: settings.DEADLINES,
      },
      command: ['start', '--env', settings.ENVIRONMENT],
    };
    const engine = athenaEngine(run.catalog, settings, context);
    const { companies, warnings: ofCatalog } = await discover(engine, COMPANY_INDEX_ID);
    assertFitsState(companies, run.catalog);
    // Scoring does not need the companies file. The deliveries that do will fail by themselves.
    const ofFile = await companiesOfRun(runId, settings).then(
      ({ problems }) => [...problems.values()],
      (error: unknown) => [messageOf(error)],
    );
    const { list, ofAccounts } = await accountsOfRun(runId, settings).then(
      (read) => ({ list: read, ofAccounts: read?.problems ?? [] }),
      (error: unknown) => ({ list: undefined, ofAccounts: [messageOf(error)] }),
    );
    const ofExceptions = await exceptionsOfRun(runId, settings).then(
      (read) => exceptionWarnings(read, run.isFull ? companies : undefined),
      (error: unknown) => [messageOf(error)],
    );
    const services = {
      store: s3Store(settings.OUTPUT_URL),
      accountsOf: list && ((id: CompanyId) => accountsOf(list, id)),
    };
    const debtor = { ...runFactsOf(run), deliveries: settings.DELIVERIES };
    const ofDebts = await oweScores(companies, run.job, services, debtor);
    const warnings = [...ofCatalog, ...ofDebts, ...ofFile, ...ofAccounts, ...ofExceptions];
    await new OutcomeLedger(s3Store(settings.LEDGER_URL), run.id).savePlan({
      runId,
      job: run.job,
      companies,
      deliveries: settings.DELIVERIES,
      warnings,
      command: run.command,
    });
    for (const warning of warnings) logger.warn(warning);
    logger.info('Discovered companies', { run, count: companies.length });
    return { run, companies };
  },
);
