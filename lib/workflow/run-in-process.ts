import { randomUUID } from 'node:crypto';
import { type AccountList, accountsOf } from '../companies/accounts-file.js';
import { type CompanyList, NO_COMPANIES } from '../companies/companies-file.js';
import type { CompanyId } from '../companies/company-id.js';
import { exceptionWarnings } from '../companies/exceptions-file.js';
import type { Clock } from '../days.js';
import { isBackfill } from '../delivery/backfill.js';
import type { Destinations } from '../delivery/call.js';
import { deliveriesOf } from '../delivery/deliveries.js';
import { type Silences, silencesInMemory } from '../delivery/silences.js';
import type { DeliveryResult } from '../results/reports/delivery.js';
import { failed, type Outcome } from '../results/reports/outcome.js';
import { type Report, saveReport } from '../results/reports/report.js';
import { runIdOf } from '../results/reports/run-id.js';
import { buildReport, withSharedAccounts } from './collect.js';
import { deliverAtEnd, deliveryQueues } from './deliver.js';
import { discover } from './discover.js';
import type { Job } from './job.js';
import { oweScores } from './missed-days.js';
import { runCompany } from './run-company.js';
import type { Services } from './score-company.js';
import { companyTurns } from './turns.js';

/** In companies, but for `undelivered`, which counts deliveries. */
export interface RunProgress {
  readonly total: number;
  readonly scored: number;
  readonly awaitingDelivery: number;
  readonly undelivered: number;
}

export interface RunOptions {
  readonly destinations?: Destinations;
  readonly companiesFile?: CompanyList;
  /** Whether the job's date is one of a range. */
  readonly isInRange?: boolean;
  readonly command?: string[];
  readonly accountsFile?: AccountList;
  /** Given for several runs, which then wait only once for a server. */
  readonly silences?: Silences;
  readonly company?: CompanyId;
  readonly clock: Clock;
  readonly onProgress?: (progress: RunProgress) => void;
}

/** The state machine's steps in one process: discover, score and deliver each company, collect. */
export async function runInProcess(job: Job, services: Services, options: RunOptions): Promise<Report> {
  const runId = runIdOf(options.clock(), randomUUID());
  const { companies, warnings } = await discover(services.engine, options.company);
  const { destinations = {}, companiesFile = NO_COMPANIES, accountsFile, isInRange, command } = options;
  const run = { id: runId, date: job.date, isBackfill: isBackfill({ ...job, isInRange }), command };
  const call = {
    run,
    silences: options.silences ?? silencesInMemory(),
    store: services.store,
    companies: () => Promise.resolve(companiesFile),
    accounts: () => Promise.resolve(accountsFile),
    destinations,
  };
  const withAccounts = {
    ...services,
    accountsOf: accountsFile && ((id: CompanyId) => accountsOf(accountsFile, id)),
  };
  const deliveries = deliveriesOf(destinations).map(({ name }) => name);
  const debtor = { ...run, deliveries };
  const ofDebts = await oweScores(companies, job, withAccounts, debtor);
  const plan = {
    runId,
    job,
    companies,
    deliveries,
    warnings: [
      ...warnings,
      ...ofDebts,
      ...companiesFile.problems.values(),
      ...(accountsFile?.problems ?? []),
      ...exceptionWarnings(services.exceptions?.list, options.company ? undefined : companies),
    ],
    command,
  };
  const delivered: DeliveryResult[] = [];
  const progress = { total: companies.length, scored: 0, awaitingDelivery: 0, undelivered: 0 };
  const inTurn = companyTurns();
  const deliver = deliveryQueues(call, (result) => {
    delivered.push(result);
    if (result.status === 'failed') progress.undelivered++;
  });
  const attempt = async (company: CompanyId): Promise<Outcome> => {
    const outcome = await inTurn((onPooled) =>
      runCompany({ company, job, services: { ...withAccounts, onPooled }, debtor }),
    ).catch((error: unknown) => failed(company, error));
    progress.scored++;
    progress.awaitingDelivery++;
    options.onProgress?.(progress);
    await deliver(outcome);
    progress.awaitingDelivery--;
    options.onProgress?.(progress);
    return outcome;
  };
  const outcomes = await Promise.all(companies.map(attempt));
  delivered.push(...(await deliverAtEnd({ ...call, report: buildReport(plan, outcomes, delivered) })));
  const report = await withSharedAccounts(services.store, buildReport(plan, outcomes, delivered));
  await saveReport(services.store, report);
  return report;
}
