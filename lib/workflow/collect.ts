import type { CompanyId } from '../findings/company-id.js';
import { failed, type Outcome } from '../results/reports/outcome.js';
import { type Report, reportSchema } from '../results/reports/report.js';
import { windowOf } from '../scoring/window.js';
import type { Job } from './job.js';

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
  const { start, end } = windowOf(job);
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
