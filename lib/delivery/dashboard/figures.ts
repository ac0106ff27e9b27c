import { groupBy } from '../../collections.js';
import {
  type ControlRow,
  higherSeverity,
  SEVERITIES,
  type Severity,
  type Status,
} from '../../scoring/control-row.js';
import { type CountedControl, countedControls } from '../../scoring/counted-controls.js';
import type { RuleSet, Total } from '../../scoring/rules.js';
import { Counter, sumOf, type Tally } from '../../scoring/tally.js';
import type { DayData } from './page-data.js';

/** A company's score is that of all its accounts' controls together. */
export function dayTally({ accounts }: DayData, account?: string): Tally {
  const chosen = accounts.filter(([id]) => account === undefined || id === account);
  return sumOf(chosen.map(([, total, passed]) => ({ total, passed })));
}

export interface AccountFigures {
  readonly account: string;
  readonly tally: Tally;
  readonly regions: ReadonlyMap<string, Tally>;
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

export function accountFigures(rows: readonly ControlRow[], rules: RuleSet): AccountFigures[] {
  return [...groupBy(rows, (row) => row.account_id)].map(([account, own]) => ({
    account,
    tally: tallyOf(own, rules, rules.overallTotal),
    regions: tallyBy(own, (row) => row.region_id, rules, rules.regionTotal),
  }));
}

export function standardFigures(rows: readonly ControlRow[], rules: RuleSet): StandardFigures[] {
  return [...groupBy(rows, (row) => row.standard_id)]
    .map(([standard, own]) => ({
      standard,
      tally: tallyOf(own, rules, 'controlRows'),
      severities: tallyBy(own, (row) => row.severity, rules, 'controlRows'),
    }))
    .sort((left, right) => right.tally.total - left.tally.total);
}

/** Everything that the accounts' totals count. */
export function allCounted(rows: readonly ControlRow[], rules: RuleSet): CountedControl[] {
  return [...groupBy(rows, (row) => row.account_id).values()].flatMap((own) => countedControls(own, rules));
}

export function statusCounts(controls: readonly CountedControl[]): Record<Status, number> {
  const counts = { PASSED: 0, FAILED: 0, UNKNOWN: 0, NO_DATA: 0 };
  for (const { control_status } of controls) counts[control_status]++;
  return counts;
}

/** The failing controls, the most severe first, and among those the one that gains most. */
export function fixesOf(controls: readonly CountedControl[]): Fix[] {
  const failing = controls.filter(({ control_status }) => control_status === 'FAILED');
  return [...groupBy(failing, (each) => each.control_id)]
    .map(([control, own]) => ({
      control,
      severity: own.map(({ severity }) => severity).reduce(higherSeverity),
      accounts: new Set(own.map(({ account_id }) => account_id)).size,
      gain: own.length,
    }))
    .sort(
      (left, right) =>
        SEVERITIES.indexOf(left.severity) - SEVERITIES.indexOf(right.severity) || right.gain - left.gain,
    );
}

export function tallyOfAccounts(accounts: readonly AccountFigures[]): Tally {
  return sumOf(accounts.map(({ tally }) => tally));
}

function tallyOf(rows: readonly ControlRow[], rules: RuleSet, unit: Total): Tally {
  const counter = new Counter(rules, unit);
  for (const row of rows) counter.add(row);
  return { total: counter.total, passed: counter.passed };
}

function tallyBy(
  rows: readonly ControlRow[],
  keyOf: (row: ControlRow) => string,
  rules: RuleSet,
  unit: Total,
): Map<string, Tally> {
  return new Map([...groupBy(rows, keyOf)].map(([key, own]) => [key, tallyOf(own, rules, unit)]));
}
