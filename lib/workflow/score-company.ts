import { stalePlaces } from '../changes/gaps.js';
import { ANY_ACCOUNTS, type CompanyAccounts } from '../companies/accounts.js';
import type { CompanyId } from '../companies/company-id.js';
import { waitForAll } from '../concurrency.js';
import { daysBefore } from '../days.js';
import type { Warehouse } from '../engine/catalog.js';
import { ForeignTableError, type QueryEngine } from '../engine/query-engine.js';
import { orError } from '../errors.js';
import { caveatText } from '../findings/caveats.js';
import { readInputWarnings } from '../findings/input-warnings.js';
import { DailyResults } from '../results/company-index/daily-results.js';
import { CompanyResults } from '../results/company-results.js';
import type { DayAddress } from '../results/layout.js';
import { nothingToScore, type Outcome, type Skip, skipped } from '../results/reports/outcome.js';
import { updateLatestTables } from '../results/summary-tables.js';
import { RULE_SETS } from '../scoring/rules.js';
import { findBronze, findControls } from '../scoring/source-tables.js';
import { windowOf } from '../scoring/window.js';
import { withLock } from '../storage/lock.js';
import type { ObjectStore } from '../storage/object-store.js';
import type { Exceptions } from './day-risks.js';
import type { Job } from './job.js';
import type { Debtor } from './owing.js';
import { accountsWithoutFile, closureWarnings, queryOwnAccounts } from './own-accounts.js';
import { publishWithHistory } from './publish-with-history.js';

export interface Services {
  readonly engine: QueryEngine;
  /** Where results are published. */
  readonly store: ObjectStore;
  /** Where the tables of the newest day go. Without it, the catalog is only read. */
  readonly warehouse?: Warehouse;
  /** Given if there is an accounts file. */
  readonly accountsOf?: (company: CompanyId) => CompanyAccounts;
  readonly exceptions?: Exceptions;
  /** Called for a company whose query will wait for others to be pooled with. */
  readonly onPooled?: () => void;
}

/** Scores one company for one day and publishes the result. Throws if it fails. */
export async function scoreCompany(
  company: CompanyId,
  job: Job,
  services: Services,
  debtor?: Debtor,
): Promise<Outcome> {
  const { engine, store, warehouse } = services;
  const window = windowOf(job);
  const day = { ...job, company };
  const bronze = await orError(findBronze(engine, company, window), ForeignTableError);
  if (bronze instanceof ForeignTableError)
    return withLastPublished(skipped(company, 'In another environment'), store, day);
  if (bronze.length === 0) return withLastPublished(skipped(company, 'No bronze tables'), store, day);
  if (bronze.every(({ table }) => table.poolTicket)) services.onPooled?.();

  const results = new CompanyResults(store, company);
  const fromFile = services.accountsOf?.(company);
  const [{ accounts, warnings: ofAccounts }, controls, marks, caveats] = await waitForAll([
    fromFile ? { accounts: fromFile, warnings: [] } : accountsWithoutFile(results, job.date),
    findControls(engine),
    job.resources ? results.marksToFollow(job.date) : undefined,
    readInputWarnings(
      bronze.map(({ table }) => table),
      window.days,
    ),
  ]);
  const input = { bronze, controls, rules: RULE_SETS[job.rules], window, resources: job.resources, marks };
  const { result, foreign, leftOut, accountNames, newest, seen, descriptions } = await queryOwnAccounts(
    engine,
    input,
    day,
    accounts ?? ANY_ACCOUNTS,
  );
  const leftOutAccounts = foreign.length > 0 && { foreign_accounts: [...foreign] };
  if (result.rowCount('control_status') === 0) {
    const warnings = closureWarnings(fromFile ?? ANY_ACCOUNTS, day);
    return withLastPublished(
      { ...nothingToScore(company, leftOut), ...leftOutAccounts, ...(warnings.length > 0 && { warnings }) },
      store,
      day,
    );
  }

  const files = await result.finish(descriptions);
  const facts = {
    rules: job.rules,
    window_days: job.windowDays,
    stale_hours: job.staleHours,
    has_controls_table: controls !== undefined,
    caveats,
  };
  const stale = stalePlaces(newest, job.staleHours);
  const resources = marks && {
    failures: result.failures,
    seen,
    marks,
    accountNames,
    deadlines: job.deadlines,
  };
  const { warnings, ...history } = await withLock(store, company, async (locked) => {
    const published = await publishWithHistory(locked, {
      day,
      files,
      facts,
      stale,
      resources,
      accounts: accounts && { ...accounts, foreign },
      exceptions: services.exceptions,
      owed: debtor && { job, debtor },
    });
    if (warehouse) published.warnings.push(...(await updateLatestTables(warehouse, day, files)));
    return published;
  });
  warnings.push(...ofAccounts, ...caveats.map(caveatText));
  const unlisted = fromFile ? result.accounts.filter((id) => !fromFile.listed.has(id)) : [];
  return {
    status: 'succeeded',
    company_id: company,
    standards_rows: result.rowCount('standards_summary'),
    account_rows: result.rowCount('account_compliance_summary'),
    control_rows: result.rowCount('control_status'),
    ...(resources && { resource_rows: resources.failures.count }),
    left_out: leftOut,
    accounts: result.accounts,
    ...leftOutAccounts,
    ...(unlisted.length > 0 && { unlisted_accounts: unlisted }),
    ...history,
    ...(warnings.length > 0 && { warnings }),
  };
}

async function withLastPublished(skip: Skip, store: ObjectStore, day: DayAddress): Promise<Skip> {
  const date = (await new DailyResults(store, day.company).list(daysBefore(day.date, 7))).days.at(-1)?.date;
  return date === undefined ? skip : { ...skip, last_published: date };
}
