import { randomUUID } from 'node:crypto';
import pLimit from 'p-limit';
import type { CompanyId } from '../companies/company-id.js';
import type { Clock } from '../days.js';
import { COMPANY_DELIVERIES, type DeliveryResult, type DeliveryStatus } from '../results/reports/delivery.js';
import { failed, type Outcome } from '../results/reports/outcome.js';
import { type Report, saveReport } from '../results/reports/report.js';
import { runIdOf } from '../results/reports/run-id.js';
import { buildReport } from './collect.js';
import { attemptDelivery, type CompanySteps, deliveryQueues } from './deliver.js';
import { discover } from './discover.js';
import type { Job } from './job.js';
import { scoreCompany, type Services } from './score-company.js';

/** Enough that the engine has the next query waiting while this process writes a company's files. */
const COMPANIES_AT_ONCE = 4;

export interface DeliverySteps extends CompanySteps {
  readonly index?: (report: Report) => Promise<DeliveryStatus>;
}

/** In companies, but for `undelivered`, which counts deliveries. */
export interface RunProgress {
  readonly total: number;
  readonly scored: number;
  readonly awaitingDelivery: number;
  readonly undelivered: number;
}

export interface RunOptions {
  readonly deliveries?: DeliverySteps;
  /** For the report. */
  readonly warnings?: readonly string[];
  readonly company?: CompanyId;
  readonly clock: Clock;
  readonly onProgress?: (progress: RunProgress) => void;
}

/** The state machine's steps in one process: discover, score and deliver each company, collect. */
export async function runInProcess(job: Job, services: Services, options: RunOptions): Promise<Report> {
  const runId = runIdOf(options.clock(), randomUUID());
  const { companies, warnings } = await discover(services.engine, options.company);
  const { deliveries = {} } = options;
  const plan = {
    runId,
    job,
    companies,
    deliveries: COMPANY_DELIVERIES.filter((delivery) => deliveries[delivery]),
    warnings: [...warnings, ...(options.warnings ?? [])],
  };
  const delivered: DeliveryResult[] = [];
  const progress = { total: companies.length, scored: 0, awaitingDelivery: 0, undelivered: 0 };
  const inTurn = pLimit(COMPANIES_AT_ONCE);
  const deliver = deliveryQueues(deliveries, (result) => {
    delivered.push(result);
    if (result.status === 'failed') progress.undelivered++;
  });
  const attempt = async (company: CompanyId): Promise<Outcome> => {
    const outcome = await inTurn(scoreCompany, company, job, services).catch((error: unknown) =>
      failed(company, error),
    );
    progress.scored++;
    progress.awaitingDelivery++;
    options.onProgress?.(progress);
    await deliver(outcome);
    progress.awaitingDelivery--;
    options.onProgress?.(progress);
    return outcome;
  };
  const report = buildReport(plan, await Promise.all(companies.map(attempt)), delivered);
  const { index } = deliveries;
  if (index)
    report.deliveries = [
      ...(report.deliveries ?? []),
      await attemptDelivery('index', null, () => index(report)),
    ];
  await saveReport(services.store, report);
  return report;
}
