import { placeKey } from '../changes/coverage.js';
import { isGone, type ResourceChange } from '../changes/failure-life.js';
import { groupBy } from '../collections.js';
import type { Failure } from '../scoring/failure.js';
import type { ControlTable, RowKind } from './control-table.js';

export type StandardsOf = (row: Failure & { readonly change?: ResourceChange | null }) => string[];

/** The standards under which a failure's control fails in its place, or for one that is gone, is checked there. */
export function failureStandards(tables: readonly (ControlTable | undefined)[]): StandardsOf {
  const places = groupBy(
    tables.flatMap((table) => table?.places ?? []),
    (place) => placeKey(place.account_id, place.region_id),
  );
  const controlsByPlace = new Map<string, Map<string, RowKind[]>>();
  return ({ account_id, region_id, control_id, suppressed, change = null }) => {
    const key = placeKey(account_id, region_id);
    const controls =
      controlsByPlace.get(key) ??
      groupBy(places.get(key)?.flatMap((place) => place.rows) ?? [], (kind) => kind.control_id);
    controlsByPlace.set(key, controls);
    return (controls.get(control_id) ?? [])
      .filter(
        (kind) => isGone(change) || (suppressed ? kind.hasSuppressed : kind.control_status === 'FAILED'),
      )
      .map((kind) => kind.standard_id);
  };
}
