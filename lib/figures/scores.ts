import type { Gap } from '../changes/coverage.js';
import { groupBy } from '../collections.js';
import {
  combineStatuses,
  higherSeverity,
  SEVERITIES,
  type Severity,
  type Status,
} from '../scoring/control-row.js';
import { formatScore, REGION_DECIMALS } from '../scoring/percent.js';
import { RULE_SETS, type RuleSet } from '../scoring/rules.js';
import { ScoreCounter, sumOf, type Tally } from '../scoring/tally.js';
import type { ControlTable, RowGroup } from './control-table.js';
import { type Filters, isWantedAccount } from './filters.js';
import type { DayData } from './page-data.js';

/** The figure of the filters' accounts. Undefined for a team, if a control counts once across its accounts. */
export function dayTally({ tally, accounts, rules }: DayData, filters: Filters): Tally | undefined {
  if ((filters.team ?? filters.account_id) === undefined) return tally;
  const own = accounts.filter(([id]) => isWantedAccount(id, filters));
  const addsUp = own.length <= 1 || RULE_SETS[rules].overallTotal === 'controlRows';
  return addsUp ? sumOf(own.map(([, total, passed]) => ({ total, passed }))) : undefined;
}

export interface AccountFigures {
  readonly account: string;
  readonly tally: Tally;
  readonly regions: ReadonlyMap<string, Tally>;
  /** The regions that usually report, and have not. */
  readonly silent?: readonly string[];
}

export interface StandardFigures {
  readonly standard: string;
  readonly tally: Tally;
  readonly severities: ReadonlyMap<string, Tally>;
}

export interface Fix {
  readonly control: string;
  readonly severity: Severity;
  readonly accounts: number;
  /** How many more controls would pass if all of this one's findings did. */
  readonly gain: number;
}

export function accountFigures({ places }: ControlTable, rules: RuleSet): AccountFigures[] {
  return [...groupBy(places, (place) => place.account_id)].map(([account, own]) => {
    const overall = new ScoreCounter(rules, rules.overallTotal);
    const regions = own.map(({ region_id, rows }) => {
      const region = new ScoreCounter(rules, rules.regionTotal);
      for (const row of rows) {
        overall.add(row);
        region.add(row);
      }
      return [region_id, plain(region)] as const;
    });
    return { account, tally: plain(overall), regions: new Map(regions) };
  });
}

/** An account that has sent nothing keeps its row. */
export function withSilentPlaces(
  accounts: readonly AccountFigures[],
  gaps: readonly Gap[],
): AccountFigures[] {
  const all = new Map(accounts.map((figures) => [figures.account, figures]));
  for (const [account, own] of groupBy(
    gaps.filter(({ controls }) => controls === 0),
    (gap) => gap.account_id,
  )) {
    const figures = all.get(account) ?? { account, tally: { total: 0, passed: 0 }, regions: new Map() };
    all.set(account, { ...figures, silent: own.map(({ region_id }) => region_id) });
  }
  return [...all.values()];
}

/** As `company_summary` counts. */
export function overallTally(groups: readonly RowGroup[], rules: RuleSet): Tally {
  const counter = new ScoreCounter(rules, rules.overallTotal);
  for (const { kind, count } of groups) counter.add(kind, count);
  return plain(counter);
}

export function standardFigures(groups: readonly RowGroup[], rules: RuleSet): StandardFigures[] {
  return [...groupBy(groups, ({ kind }) => kind.standard_id)]
    .map(([standard, own]) => ({
      standard,
      tally: overallTally(own, rules),
      severities: new Map(
        [...groupBy(own, ({ kind }) => kind.countedSeverity)].map(([severity, some]) => [
          severity,
          overallTally(some, rules),
        ]),
      ),
    }))
    .sort((left, right) => right.tally.total - left.tally.total);
}

export function statusCounts(groups: readonly RowGroup[], rules: RuleSet): Record<Status, number> {
  const counts = { PASSED: 0, FAILED: 0, UNKNOWN: 0, NO_DATA: 0 };
  if (rules.overallTotal === 'controlRows') {
    for (const { kind, count } of groups) counts[kind.control_status] += count;
  } else {
    for (const own of groupBy(groups, ({ kind }) => kind.control_id).values())
      counts[own.map(({ kind }) => kind.control_status).reduce(combineStatuses)]++;
  }
  return counts;
}

/**
 * The failing controls, the most severe first, and among those the one that gains most. Only the rows that are
 * `open` make a control worth listing, and those that are `stuck` would fail all the same.
 */
export function rankFixes(
  groups: readonly RowGroup[],
  rules: RuleSet,
  { open = groups, stuck = [] }: Partial<Record<'open' | 'stuck', readonly RowGroup[]>> = {},
): Fix[] {
  const withStatus = (some: readonly RowGroup[], ...statuses: Status[]): Map<string, RowGroup[]> =>
    groupBy(
      some.filter(({ kind }) => statuses.includes(kind.control_status)),
      ({ kind }) => kind.control_id,
    );
  const notPassing = withStatus(groups, 'FAILED', 'UNKNOWN');
  const staying = withStatus(stuck, 'FAILED');
  const failingOf = withStatus(open, 'FAILED');
  return [...notPassing.keys()]
    .flatMap((control) => {
      const failing = failingOf.get(control);
      if (failing === undefined) return [];
      const severity = failing.map(({ kind }) => kind.countedSeverity).reduce(higherSeverity);
      const accounts = new Set<string>();
      for (const group of failing) for (const account of group.accounts) accounts.add(account);
      const countIn = (rows: typeof staying): number => overallTally(rows.get(control) ?? [], rules).total;
      return { control, severity, accounts: accounts.size, gain: countIn(notPassing) - countIn(staying) };
    })
    .sort(
      (left, right) =>
        SEVERITIES.indexOf(left.severity) - SEVERITIES.indexOf(right.severity) || right.gain - left.gain,
    );
}

/** What a fix adds to the score. */
export function pointsGained({ gain }: Fix, { total }: Tally): string {
  return `+${Number(formatScore({ passed: gain, total })).toFixed(REGION_DECIMALS)}`;
}

/** An account with nothing to score comes last. */
export function lowestFirst(left: Tally, right: Tally): number {
  const share = ({ passed, total }: Tally): number => (total === 0 ? 2 : passed / total);
  return share(left) - share(right);
}

function plain({ total, passed }: Tally): Tally {
  return { total, passed };
}

/** The accounts that the day should have, and has nothing of. */
export function silentAccounts({ accounts, gaps }: DayData): string[] {
  const reported = new Set(accounts.map(([id]) => id));
  return [...new Set(gaps.map(({ account_id }) => account_id))].filter((id) => !reported.has(id));
}
