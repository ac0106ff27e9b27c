import { z } from 'zod';
import { companyChoiceSchema } from '../lib/companies/company-id.js';
import { companiesToFetch, fetchPlan } from '../lib/fetch/fetch-company.js';
import { companiesOfRun } from '../lib/handler-kit/companies.js';
import { assertFitsState, type FetchRun } from '../lib/handler-kit/compliance-state.js';
import { defineHandler, logger, parse } from '../lib/handler-kit/handler.js';
import { s3Store } from '../lib/handler-kit/s3.js';
import { fetchSettingsSchema } from '../lib/handler-kit/settings.js';
import { startEventSchema } from '../lib/handler-kit/start-event.js';
import { FetchLedger } from '../lib/workflow/ledger/fetch-outcomes.js';

/** Strict, so that a mistyped key fails instead of fetching every company. */
const inputSchema = z.strictObject({
  COMPANY_INDEX_ID: companyChoiceSchema,
  Comment: z.unknown().optional(),
});

export const handler = defineHandler(
  { event: startEventSchema, settings: fetchSettingsSchema },
  async ({ input, startedAt, runId }, settings) => {
    const { COMPANY_INDEX_ID: only } = parse('input', inputSchema, input);
    const list = await companiesOfRun(runId, settings);
    const companies = only === undefined ? companiesToFetch(list) : [only];
    assertFitsState(companies, 'The companies file');
    const plan = fetchPlan(runId, startedAt, list, companies);
    await new FetchLedger(s3Store(settings.LEDGER_URL), runId).savePlan(plan);
    for (const warning of plan.warnings) logger.warn(warning);
    const run: FetchRun = { id: runId, time: plan.time };
    return { run, companies };
  },
);
