import { groupBy } from '../../collections.js';
import type { Day } from '../../days.js';
import type { CompanyResults } from '../../results/company-results.js';
import { DAY_DEBT, type Debt, readDebtNote, SCORE_DEBT } from '../../results/debts.js';
import { failedDeliveries, type Report } from '../../results/reports/report.js';
import { accountsHeldFor, isOwedTo, readTold, type Told } from '../../results/told.js';
import type { ObjectStore } from '../../storage/object-store.js';
import { shortList } from '../../wording.js';
import type { Commands } from './commands.js';
import type { Problem } from './problem.js';

/** What turns each delivery on. */
const FLAGS: Readonly<Record<string, readonly string[] | undefined>> = {
  page: ['--site', 'DIR'],
  index: ['--site', 'DIR'],
  mysql: ['--mysql', 'URL'],
  digest: ['--notify', '--companies', 'FILE'],
};

/** The debts that are no delivery. */
const UNFINISHED: Readonly<Record<string, string | undefined>> = {
  [SCORE_DEBT]: 'A run has not finished scoring',
  [DAY_DEBT]: 'A run stopped while it was publishing',
};

/** A company's results, and its targets if the companies file says who they are. */
export interface Creditor {
  readonly results: CompanyResults;
  readonly newest: Day | undefined;
  readonly targets: readonly string[] | undefined;
}

/** An earlier release wrote down no debts, and no command. Until the next run, its last report's failures stand in. */
export function debtsInReport(report: Report | undefined): Debt[] {
  if (report === undefined || report.command) return [];
  const { date, run_id: runId } = report;
  return failedDeliveries(report).map(({ company_id, delivery }) => ({
    company: company_id,
    what: delivery,
    date,
    runId,
    isBackfill: false,
  }));
}

/** What these debts amount to: one problem for each delivery, and for each target of a digest. */
export async function whatIsOwed(
  store: ObjectStore,
  debts: readonly Debt[],
  usual: Commands,
  creditor?: Creditor,
): Promise<Problem[]> {
  const problems: Problem[] = [];
  const halfSwapped = debts.filter(({ what }) => what === DAY_DEBT).map(({ date }) => date);
  const distinct = debts.filter(({ what, date }) => what !== SCORE_DEBT || !halfSwapped.includes(date));
  for (const [owed, own] of groupBy(distinct, ({ what }) => what)) {
    const latest = own.reduce((left, right) => (right.runId > left.runId ? right : left));
    const { command: started } = await readDebtNote(store, latest);
    const flags = FLAGS[owed];
    // A run that left a day unscored may have been stopped for a wrong flag.
    const commands = flags
      ? usual.having(flags, started)
      : usual.like(owed === SCORE_DEBT ? undefined : started);
    const told = owed === 'digest' && creditor && (await readTold(creditor.results, creditor.targets));
    const byWhom = told
      ? byTarget(own, told, creditor.targets)
      : new Map([[(flags && commands.valueOf(flags[0] ?? '')) ?? null, own]]);
    const held =
      told && creditor.newest ? await accountsHeldFor(creditor.results, creditor.newest, told) : [];
    const why = held.length > 0 ? `. It is held back for ${shortList(held)} of another company` : '';
    for (const [to, open] of byWhom) {
      const days = [...new Set(open.map(({ date }) => date))];
      const [since] = days;
      if (since === undefined) continue;
      const unfinished = UNFINISHED[owed];
      const detail = unfinished
        ? `${unfinished} ${days.join(', ')}`
        : `The ${owed} delivery is owed${to === null ? '' : ` to ${to}`} since ${since}${why}`;
      const newest = [...days, creditor?.newest ?? since].sort().at(-1) ?? since;
      const isOfAccounts = told && to !== null && told.ofAccounts.includes(to);
      const paying = isOfAccounts ? commands.having(['--accounts', 'FILE'], undefined) : commands;
      const command = held.map((account) => commands.withdraw(account)).join('; ') || paying.pay(newest);
      problems.push({ kind: 'owed', owed, to, since, days, detail, command });
    }
  }
  return problems;
}

/** Without the companies file, a target is known only once it has been told something. */
function byTarget(
  debts: Debt[],
  { standings, ofAccounts }: Told,
  targets: Creditor['targets'],
): Map<string | null, Debt[]> {
  const ofCompany = [...standings].filter(([, { mark }]) => !mark.accounts).map(([id]) => id);
  const behind = [...new Set([...(targets ?? ofCompany), ...ofAccounts])]
    .map((id): [string, Debt[]] => [id, debts.filter((debt) => isOwedTo(standings.get(id), debt))])
    .filter(([, open]) => open.length > 0);
  return new Map(behind.length > 0 || targets ? behind : [[null, debts]]);
}
