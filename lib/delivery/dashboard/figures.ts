import { groupBy } from '../../collections.js';
import {
  type ControlRow,
  higherSeverity,
  SEVERITIES,
  type Severity,
  type Status,
} from '../../scoring/control-row.js';
import { countedControls } from '../../scoring/counted-controls.js';
import type { RuleSet, Total } from '../../scoring/rules.js';
import { Counter, type Tally } from '../../scoring/tally.js';
import type { DayData } from './page-data.js';

/** The company's figure, or one account's. */
export function dayTally({ tally, accounts }: DayData, account?: string): Tally {
  if (account === undefined) return tally;
  const [, total = 0, passed = 0] = accounts.find(([id]) => id === account) ?? [];
  return { total, passed };
}

export type SeverityOf = (row: ControlRow) => Severity;

/** A control that counts once has one severity, its highest, or it would count again under each of the others. */
export function countedSeverity(rows: readonly ControlRow[], rules: RuleSet): SeverityOf {
  if (rules.overallTotal === 'controlRows') return (row) => row.severity;
  const highest = new Map<string, Severity>();
  for (const { control_id, severity } of rows)
    highest.set(control_id, higherSeverity(highest.get(control_id) ?? severity, severity));
  return (row) => highest.get(row.control_id) ?? row.severity;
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

/** As `company_summary` counts. */
export function overallTally(rows: readonly ControlRow[], rules: RuleSet): Tally {
  return tallyOf(rows, rules, rules.overallTotal);
}

export function standardFigures(
  rows: readonly ControlRow[],
  rules: RuleSet,
  severityOf: SeverityOf,
): StandardFigures[] {
  return [...groupBy(rows, (row) => row.standard_id)]
    .map(([standard, own]) => ({
      standard,
      tally: overallTally(own, rules),
      severities: tallyBy(own, severityOf, rules, rules.overallTotal),
    }))
    .sort((left, right) => right.tally.total - left.tally.total);
}

export function statusCounts(rows: readonly ControlRow[], rules: RuleSet): Record<Status, number> {
  const counts = { PASSED: 0, FAILED: 0, UNKNOWN: 0, NO_DATA: 0 };
  for (const { control_status } of countedControls(rows, rules)) counts[control_status]++;
  return counts;
}

/** The failing controls, the most severe first, and among those the one that gains most. */
export function fixesOf(rows: readonly ControlRow[], rules: RuleSet, severityOf: SeverityOf): Fix[] {
  const open = rows.filter(
    ({ control_status }) => control_status === 'FAILED' || control_status === 'UNKNOWN',
  );
  return [...groupBy(open, (row) => row.control_id)]
    .flatMap(([control, own]) => {
      const failing = own.filter(({ control_status }) => control_status === 'FAILED');
      if (failing.length === 0) return [];
      const severity = failing.map(severityOf).reduce(higherSeverity);
      const accounts = new Set(failing.map(({ account_id }) => account_id)).size;
      return [{ control, severity, accounts, gain: overallTally(own, rules).total }];
    })
    .sort(
      (left, right) =>
        SEVERITIES.indexOf(left.severity) - SEVERITIES.indexOf(right.severity) || right.gain - left.gain,
    );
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
