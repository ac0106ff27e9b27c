import { higherSeverity, type Severity, STATUSES, type StatusRow } from '../scoring/control-row.js';
import type { RuleSet } from '../scoring/rules.js';
import { entryAt } from './dictionary.js';
import { type Filters, isInPlace, matchesFilter } from './filters.js';
import type { PackedRows } from './page-data.js';

/** A control row without its place. A company has a few thousand of these, however many rows it has. */
export interface RowKind extends Omit<StatusRow, 'account_id' | 'region_id'> {
  readonly index: number;
  /** What it is filtered and counted under. */
  readonly countedSeverity: Severity;
  readonly hasSuppressed: boolean;
}

export interface Place {
  readonly account_id: string;
  readonly region_id: string;
  readonly rows: readonly RowKind[];
}

/** A day's control rows, in the form in which a million can be filtered while the reader waits. */
export interface ControlTable {
  readonly kinds: readonly RowKind[];
  readonly places: readonly Place[];
}

/** All the rows of a kind, among some. */
export interface RowGroup {
  readonly kind: RowKind;
  readonly count: number;
  readonly accounts: readonly string[];
}

export type SeverityOf = (row: Pick<StatusRow, 'control_id' | 'severity'>) => Severity;

/** A control that counts once has one severity, its highest, or it would count again under each of the others. */
export function countedSeverity({ controls }: Pick<PackedRows, 'controls'>, rules: RuleSet): SeverityOf {
  if (rules.overallTotal === 'controlRows') return (row) => row.severity;
  const highest = new Map<string, Severity>();
  for (const [, control, severity] of controls)
    highest.set(control, higherSeverity(highest.get(control) ?? severity, severity));
  return (row) => highest.get(row.control_id) ?? row.severity;
}

export function controlTable(
  { controls, results, places }: PackedRows,
  severityOf: SeverityOf,
): ControlTable {
  const kinds = new Map<number, RowKind>();
  const kindOf = (control: number, result?: number): RowKind => {
    const [control_status, active, , , , total] = entryAt(results, result);
    const hasSuppressed = total > active;
    const key = (control * STATUSES.length + STATUSES.indexOf(control_status)) * 2 + Number(hasSuppressed);
    let kind = kinds.get(key);
    if (kind === undefined) {
      const [standard_id, control_id, severity] = entryAt(controls, control);
      const countedSeverity = severityOf({ control_id, severity });
      kind = {
        index: kinds.size,
        standard_id,
        control_id,
        severity,
        countedSeverity,
        control_status,
        hasSuppressed,
      };
      kinds.set(key, kind);
    }
    return kind;
  };
  const own = places.map((place) => ({
    account_id: place.account,
    region_id: place.region,
    rows: place.controls.map((control, row) => kindOf(control, place.results[row])),
  }));
  return { kinds: [...kinds.values()], places: own };
}

export function matchesKind(
  kind: Pick<RowKind, 'standard_id' | 'countedSeverity'>,
  filters: Filters,
): boolean {
  return (
    matchesFilter(kind.standard_id, filters.standard_id) &&
    matchesFilter(kind.countedSeverity, filters.severity)
  );
}

export function filterTable({ kinds, places }: ControlTable, filters: Filters): ControlTable {
  const isWanted = kinds.map((kind) => matchesKind(kind, filters));
  const own = places.filter((place) => isInPlace(place, filters));
  if (isWanted.every(Boolean)) return { kinds, places: own };
  return {
    kinds,
    places: own
      .map((place) => ({ ...place, rows: place.rows.filter(({ index }) => isWanted[index]) }))
      .filter(({ rows }) => rows.length > 0),
  };
}

export function groupByKind({ kinds, places }: ControlTable): RowGroup[] {
  const groups = kinds.map((kind) => ({ kind, count: 0, accounts: new Array<string>(), lastAccount: -1 }));
  // An account's places are together.
  let account = -1;
  places.forEach(({ account_id, rows }, index) => {
    if (account_id !== places[index - 1]?.account_id) account++;
    for (const kind of rows) {
      const group = entryAt(groups, kind.index);
      group.count++;
      if (group.lastAccount !== account) group.accounts.push(account_id);
      group.lastAccount = account;
    }
  });
  return groups.filter(({ count }) => count > 0);
}
