import { z } from 'zod';
import type { CompanyId } from '../../findings/company-id.js';
import { readJson, writeJson } from '../../storage/content/json.js';
import type { ObjectStore } from '../../storage/object-store.js';
import { daySchema } from '../../validation.js';
import { type Job, rulesSchema, windowOf } from '../../workflow/job.js';
import { failed, failedSchema, type Outcome, skippedSchema, succeededSchema } from './outcome.js';

export const REPORTS_FOLDER = '_runs/';

export const reportSchema = z.object({
  version: z.literal(1),
  run_id: z.string(),
  date: daySchema,
  rules: rulesSchema,
  window: z.object({ start: z.string(), end: z.string() }),
  warnings: z.array(z.string()),
  succeeded: z.array(succeededSchema),
  skipped: z.array(skippedSchema),
  failed: z.array(failedSchema),
});
export type Report = z.infer<typeof reportSchema>;

/** What a run set out to do. */
export interface Plan {
  readonly runId: string;
  readonly job: Job;
  readonly companies: readonly CompanyId[];
  readonly warnings: readonly string[];
}

/** Goes by the planned companies, so that one without an outcome is reported as failed and cannot vanish. */
export function buildReport({ runId, job, companies, warnings }: Plan, outcomes: readonly Outcome[]): Report {
  const byCompany = new Map(outcomes.map((outcome) => [outcome.company_id, outcome]));
  const all = companies.map((company) => byCompany.get(company) ?? failed(company, 'No result was recorded'));
  const withStatus = (wanted: Outcome['status']): Outcome[] => all.filter(({ status }) => status === wanted);
  const { start, end } = windowOf(job.date);
  return reportSchema.parse({
    version: 1,
    run_id: runId,
    date: job.date,
    rules: job.rules,
    window: { start: start.toISOString(), end: end.toISOString() },
    warnings,
    succeeded: withStatus('succeeded'),
    skipped: withStatus('skipped'),
    failed: withStatus('failed'),
  });
}

export function reportKey({ date, run_id }: Report): string {
  return `${REPORTS_FOLDER}${date}/${run_id}.json`;
}

/** Returns where it was saved. */
export async function saveReport(store: ObjectStore, report: Report): Promise<string> {
  await writeJson(store, reportKey(report), report);
  return store.url(reportKey(report));
}

export function readReport(store: ObjectStore, key: string): Promise<Report> {
  return readJson(store, key, reportSchema);
}
