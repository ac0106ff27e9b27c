import { type Change, listChanges } from '../changes/control-changes.js';
import type { OutcomeOf } from '../changes/control-outcomes.js';
import { type Gap, placeKey } from '../changes/coverage.js';
import { combineStatuses, type Status, type StatusRow } from '../scoring/control-row.js';
import type { RuleSet } from '../scoring/rules.js';
import { type ControlTable, matchesKind, type Place, type RowKind } from './control-table.js';
import { Dictionary, entryAt } from './dictionary.js';
import { type Filters, isInPlace } from './filters.js';

type Row = StatusRow & RowKind;

/** A control's rows on two days, in a place or an account where they are not all the same. */
export interface ChangedControl {
  readonly before: Row[];
  readonly after: Row[];
}

/** Finds once the few rows from which a change can come, under any filter. */
export function changedControls(
  earlier: ControlTable,
  later: ControlTable,
  rules: RuleSet,
): ChangedControl[] {
  const scopeOf = ({ account_id, region_id }: Place): string =>
    rules.overallTotal === 'controlRows' ? placeKey(account_id, region_id) : account_id;
  const differing = differingControls(earlier, later, scopeOf);
  const changed = new Map<string, ChangedControl>();
  for (const [side, { places }] of [
    ['after', later],
    ['before', earlier],
  ] as const) {
    for (const place of places) {
      const scope = scopeOf(place);
      const { account_id, region_id } = place;
      const controls = differing.get(scope);
      for (const kind of controls ? place.rows.filter(({ control_id }) => controls.has(control_id)) : []) {
        const key = `${scope}\0${kind.control_id}`;
        const own = changed.get(key) ?? { before: [], after: [] };
        changed.set(key, own);
        own[side].push({ account_id, region_id, ...kind });
      }
    }
  }
  return [...changed.values()];
}

export function filteredChanges(
  changed: readonly ChangedControl[],
  filters: Filters,
  rules: RuleSet,
  gaps: readonly Gap[],
  outcomeOf: OutcomeOf,
): Change[] {
  const matches = (row: Row): boolean => isInPlace(row, filters) && matchesKind(row, filters);
  const judged = (rows: readonly Row[]): Status | undefined =>
    rows.reduce<Status | undefined>(
      (status, row) =>
        matches(row) && row.control_status !== status
          ? combineStatuses(status ?? row.control_status, row.control_status)
          : status,
      undefined,
    );
  const before: Row[] = [];
  const after: Row[] = [];
  for (const own of changed) {
    // Judged over many regions, most controls end as they began.
    if (rules.overallTotal === 'distinctControls' && judged(own.before) === judged(own.after)) continue;
    for (const row of own.before) if (matches(row)) before.push(row);
    for (const row of own.after) if (matches(row)) after.push(row);
  }
  return listChanges(before, after, rules, gaps, outcomeOf);
}

/** For each scope, the controls that have a row on only one of the days. */
function differingControls(
  earlier: ControlTable,
  later: ControlTable,
  scopeOf: (place: Place) => string,
): Map<string, Set<string>> {
  const shared = new Dictionary<string[]>();
  const numbered = ({ kinds, places }: ControlTable): { numbers: number[]; places: Map<string, Place> } => ({
    numbers: kinds.map((kind) =>
      shared.indexOf([kind.control_id, kind.standard_id, kind.countedSeverity, kind.control_status]),
    ),
    places: new Map(places.map((place) => [placeKey(place.account_id, place.region_id), place])),
  });
  const before = numbered(earlier);
  const after = numbered(later);
  const differing = new Map<string, Set<string>>();
  for (const [own, other] of [
    [before, after],
    [after, before],
  ] as const) {
    for (const [key, place] of own.places) {
      const isThere = new Uint8Array(shared.values.length);
      for (const { index } of other.places.get(key)?.rows ?? []) isThere[entryAt(other.numbers, index)] = 1;
      const scope = scopeOf(place);
      for (const { index, control_id } of place.rows) {
        if (!isThere[entryAt(own.numbers, index)])
          differing.set(scope, (differing.get(scope) ?? new Set<string>()).add(control_id));
      }
    }
  }
  return differing;
}
