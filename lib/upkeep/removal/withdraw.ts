import { randomUUID } from 'node:crypto';
import { AFTER_EVERY_DAY, type Day, systemClock } from '../../days.js';
import type { QueryEngine } from '../../engine/query-engine.js';
import { withdrawInputWarnings } from '../../findings/input-warnings.js';
import { removeIndex } from '../../results/company-index/index-files.js';
import { companyPrefixes } from '../../results/company-prefixes.js';
import { CompanyResults } from '../../results/company-results.js';
import { RECORDS_FOLDER } from '../../results/days/record.js';
import {
  type Debt,
  debtsFolder,
  listDebts,
  settle,
  WITHDRAWAL_DEBT,
  writeDebt,
} from '../../results/debts.js';
import { runIdOf } from '../../results/reports/run-id.js';
import { lastReports } from '../../results/reports/usual-run.js';
import { resetLatestTables, TABLES_PREFIX } from '../../results/summary-tables.js';
import { withLock } from '../../storage/lock.js';
import type { ObjectStore } from '../../storage/object-store.js';
import { shortList } from '../../wording.js';
import type { Debtor } from '../../workflow/owing.js';
import { rewriteOwn } from './bronze-rewrite.js';
import type { BronzeFile } from './bronze-search.js';
import { oweCorrection } from './correction.js';
import { type Journal, journalKey, WITHOUT_JOURNAL, writeJournal } from './journal.js';
import { findLostDays } from './losses.js';
import { hasPage, renewIndex, renewPages } from './pages.js';
import { findLinks, type Places } from './places.js';
import { planWithdrawal, type WithdrawalPlan, type Withdrawn } from './plan.js';
import { editReports, withoutAccounts } from './reports.js';
import { rescore, type Rescored } from './rescore.js';

/** What only the caller knows how to do. */
export interface Means {
  /** Lends an engine over the lake as it is then. */
  withEngine<T>(work: (engine: QueryEngine) => Promise<T>): Promise<T>;
  rewriteForeign(lake: ObjectStore, file: BronzeFile, accounts: readonly string[]): Promise<void>;
  onDay(date: Day): void;
}

export interface Withdrawal {
  readonly plan: WithdrawalPlan;
  /** Undefined unless it was carried out. */
  readonly done?: Rescored;
  /** Whether there was nothing to withdraw, but a page or MySQL was still to be corrected. */
  readonly hasOnlyPaid?: boolean;
  readonly failures: readonly string[];
  readonly left: readonly string[];
}

/** Takes findings back out of a company's bronze, and out of all that was made of them. Without `means` it only plans. */
export async function withdraw(
  places: Places,
  what: Withdrawn,
  command: string[],
  means?: Means,
): Promise<Withdrawal> {
  await findLinks(places, () => false);
  const { company } = places;
  const work = async (out: ObjectStore): Promise<Withdrawal> => {
    const plan = await planWithdrawal({ ...places, out }, what, command);
    const debtor = await debtorFor(places);
    const left = [...plan.left, ...(plan.isAny ? await leftToTheNextRun(places, debtor) : [])];
    if (!plan.isAny && 'account' in what && !places.mysql && debtor.deliveries.includes('mysql'))
      left.push('No --mysql was given, so MySQL was not searched');
    if (!means) return { plan, failures: plan.failures, left };
    if (plan.journal.accounts.length + plan.journal.removed.length === 0)
      return { plan, left, ...(await payWhatIsLeft({ ...places, out }, plan)) };
    const { done, failures } = await carryOut({ ...places, out }, plan, debtor, means);
    if (done.removed.length > 0 && (await new CompanyResults(out, company).list()).all.length === 0)
      left.push(`${company} has no day left. If its id was a slip too, remove it with hubscore forget`);
    return { plan, done, failures: [...plan.failures, ...failures], left };
  };
  return means ? withLock(places.out, company, work) : work(places.out);
}

/** With nothing to withdraw, an earlier withdrawal may still owe something. */
async function payWhatIsLeft(
  places: Places,
  { journal, failures }: WithdrawalPlan,
): Promise<Pick<Withdrawal, 'hasOnlyPaid' | 'failures'>> {
  const debts = (): Promise<Debt[]> => listDebts(places.out, debtsFolder(places.company));
  const owed = await debts();
  if (owed.some(({ what }) => what === WITHDRAWAL_DEBT))
    return { failures: [...failures, `An earlier withdrawal was not finished. ${WITHOUT_JOURNAL}`] };
  await renewDeliveries(places, journal);
  if (owed.length > 0) await renewIndex(places, false);
  return { hasOnlyPaid: (await debts()).length < owed.length, failures };
}

/** Each step can be taken twice, and the journal goes last. */
async function carryOut(
  places: Places,
  plan: WithdrawalPlan,
  debtor: Debtor,
  means: Means,
): Promise<{ done: Rescored; failures: string[] }> {
  const { company, out } = places;
  const { gone } = plan;
  const lost = await means.withEngine((engine) =>
    findLostDays(plan, new CompanyResults(out, company), engine),
  );
  const journal = { ...plan.journal, lost };
  await writeJournal(out, company, journal);
  if (journal.first !== null) {
    const debt = { company, what: WITHDRAWAL_DEBT, date: journal.first, runId: debtor.id, isBackfill: true };
    await writeDebt(out, debt, { command: journal.command });
  }
  await takeFromBronze(places, plan, means);
  const done = await means.withEngine((engine) =>
    rescore({ ...plan, journal }, { engine, store: out }, debtor, (date) => means.onDay(date)),
  );
  if (plan.isAny) await oweCorrection(places, plan, debtor);
  await editReports(out, withoutAccounts(company, gone), true);
  await removeIndex({ store: out, company });
  await renewDeliveries(places, journal);
  for (const prefix of companyPrefixes(company)) await out.purge(prefix);

  const stuck = done.stuck.filter((date) => journal.touched.includes(date));
  if (stuck.length === 0) await settle(out, await listDebts(out, debtsFolder(company, WITHDRAWAL_DEBT)));
  await renewIndex(places, false);
  if (stuck.length > 0) {
    await removeIndex({ store: out, company }); // It was just made again, from days that still hold the account.
    return { done, failures: [stuckText(stuck, journal, places)] };
  }
  await out.purge(debtsFolder(company));
  await out.remove([journalKey(company)]);
  await out.purge(journalKey(company));
  return { done, failures: [] };
}

function stuckText(stuck: readonly Day[], { lost }: Journal, { company, out }: Places): string {
  const short = [...new Set(lost.flatMap(({ date, accounts }) => (stuck.includes(date) ? accounts : [])))];
  const whose =
    short.length > 0
      ? `. It lacks some of ${shortList(short)}. If such an account is not the company's either, withdraw it with --account`
      : '';
  return `${shortList(stuck)} cannot be scored again, since the lake no longer has all of their findings, and still hold what was withdrawn. Restore their bronze and run those days again, or delete them with their records in ${out.url(RECORDS_FOLDER + company)}, and then run this again${whose}`;
}

async function takeFromBronze(
  { lake }: Places,
  { journal, gone, matches, tables }: WithdrawalPlan,
  means: Means,
): Promise<void> {
  if (lake === undefined) return;
  // A journal's keys are trusted no further than the company's own tables.
  await lake.remove(
    journal.removed.filter((key) => [...tables.folders.values()].some((folder) => key.startsWith(folder))),
  );
  for (const { file, isWhole } of matches)
    if (!isWhole)
      await (file.arrived === undefined
        ? means.rewriteForeign(lake, file, journal.barred)
        : rewriteOwn(lake, file, journal.barred));
  for (const key of [...journal.removed, ...journal.rewritten]) await lake.purge(key);
  for (const folder of tables.folders.values())
    await withdrawInputWarnings(lake, folder, journal.removed, gone);
}

/** Also if no day is affected, since an earlier withdrawal may have been given no site or no database. */
async function renewDeliveries(places: Places, { first }: Journal): Promise<void> {
  const { company, lake, out, site, mysql } = places;
  if (first === null && (await listDebts(out, debtsFolder(company))).length === 0) return;
  const { found: newest } = await new CompanyResults(out, company).dayBefore(AFTER_EVERY_DAY, (day) => day);
  if (lake) await resetLatestTables(lake, '', company, newest);
  await resetLatestTables(out, TABLES_PREFIX, company, newest);
  await renewPages(places, false);
  if (site) await settle(out, await listDebts(out, debtsFolder(company, 'page')));
  const debts = await listDebts(out, debtsFolder(company, 'mysql'));
  if (mysql && debts.length > 0)
    await (
      await import('../../delivery/mysql/deliver.js')
    ).loadOwedDays({ store: out, company, debts }, mysql);
}

/** Pages and MySQL are owed if they are given, or if the last run delivered to them. No digest and no event is. */
async function debtorFor({ out, site, mysql }: Places): Promise<Debtor> {
  const { command, deliveries = [] } = (await lastReports(out)).usual ?? {};
  const wasOn = (name: string): boolean => deliveries.some(({ delivery }) => delivery === name);
  return {
    id: runIdOf(systemClock(), randomUUID()),
    isBackfill: true,
    command,
    deliveries: [
      ...(site || wasOn('index') ? ['page', 'index'] : []),
      ...(mysql || wasOn('mysql') ? ['mysql'] : []),
    ],
  };
}

async function leftToTheNextRun({ company, site, mysql }: Places, { deliveries }: Debtor): Promise<string[]> {
  return [
    ...(site && !(await hasPage(site, company))
      ? [
          `${site.url('')} has no page of ${company}. If its page is elsewhere, build it again with hubscore dashboard`,
        ]
      : []),
    ...(!site && deliveries.includes('page')
      ? [
          'No --site was given, so the page still shows it until the next run, or until you run this again with --site',
        ]
      : []),
    ...(!mysql && deliveries.includes('mysql')
      ? [
          'No --mysql was given, so MySQL still has it until the next run, or until you run this again with --mysql',
        ]
      : []),
  ];
}
