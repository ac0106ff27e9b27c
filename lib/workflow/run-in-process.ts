import { randomUUID } from 'node:crypto';
import pMap from 'p-map';
import type { Clock } from '../days.js';
import type { CompanyId } from '../findings/company-id.js';
import { failed, type Outcome } from '../results/reports/outcome.js';
import { type Report, saveReport } from '../results/reports/report.js';
import { buildReport } from './collect.js';
import { discover } from './discover.js';
import type { Job } from './job.js';
import { runIdOf } from './run-id.js';
import { scoreCompany, type Services } from './score-company.js';

/** While the engine works on one company, this process can write another's files. */
export const COMPANIES_AT_ONCE = 2;

export interface RunOptions {
  readonly company?: CompanyId;
  readonly clock: Clock;
  readonly onProgress?: (done: number, total: number) => void;
}

/** The state machine's steps in one process: discover, score each company, collect. */
export async function runInProcess(job: Job, services: Services, options: RunOptions): Promise<Report> {
  const runId = runIdOf(options.clock(), randomUUID());
  const { companies, warnings } = await discover(services.engine, options.company);
  let done = 0;
  const attempt = async (company: CompanyId): Promise<Outcome> => {
    const outcome = await scoreCompany(company, job, services).catch((error: unknown) =>
      failed(company, error),
    );
    options.onProgress?.(++done, companies.length);
    return outcome;
  };
  const outcomes = await pMap(companies, attempt, { concurrency: COMPANIES_AT_ONCE });
  const report = buildReport({ runId, job, companies, warnings }, outcomes);
  await saveReport(services.store, report);
  return report;
}
