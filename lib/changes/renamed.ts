import { compareText, copyToKeep } from '../collections.js';
import { distinctControl, isCisNumber } from '../findings/reading/records/cis.js';
import type { StatusRow } from '../scoring/control-row.js';
import type { Failure } from '../scoring/failure.js';
import { resourceHash, type SeenResults } from '../scoring/seen-results.js';
import { withoutFormulaGuard } from '../storage/content/csv-writing.js';
import { placeKey } from './coverage.js';
import type { KnownFailure } from './failure-life.js';
import type { Batches } from './pair-resources.js';

export type Results = Pick<SeenResults, 'find'>;

/** By place and by the hash of today's ids, the failures that went by other ids before. */
export type Renamed = ReadonlyMap<string, ReadonlyMap<number, KnownFailure>>;

/** Older bronze may have a finding's own id for its resource, a bare account id, or a CIS number for its control. */
export function mayBeRenamed({ resource_type, resource_id, account_id, control_id }: Failure): boolean {
  return resource_type === '' || resource_id === account_id || isCisNumber(control_id);
}

/**
 * Also looks for a failure under the id that its CIS number has now, if the day before had that number in its place.
 * A pass under the number alone may be that of another version's control.
 */
export async function withRenumbered(results: Results, controlsBefore: Batches<StatusRow>): Promise<Results> {
  const keyOf = (row: Failure | StatusRow): string => `${placeOf(row)}\0${row.control_id}`;
  const ids = new Map<string, string>();
  for await (const rows of controlsBefore) {
    for (const row of rows) {
      const id = distinctControl(row.control_id, row.standard_id);
      if (id !== row.control_id) ids.set(copyToKeep(keyOf(row)), copyToKeep(id));
    }
  }
  return {
    find: (failure) => {
      const control_id = ids.get(keyOf(failure));
      const own = results.find(failure);
      const moved = control_id === undefined ? undefined : results.find({ ...failure, control_id });
      return moved?.result === 'passed' ? (own ?? moved) : (moved ?? own);
    },
  };
}

/** `results` must have marks of findings. */
export async function findRenamed(known: Batches<KnownFailure>, results: Results): Promise<Renamed> {
  const renamed = new Map<string, Map<number, KnownFailure>>();
  // Only a failure's dates and state matter from here on, and millions share a few of those.
  const alike = new Map<string, KnownFailure>();
  for await (const rows of known) {
    for (const row of rows.filter(mayBeRenamed)) {
      const { result, hash = 0 } = results.find(row) ?? {};
      if (result !== 'failed' || hash === hashOf(row)) continue;
      const key = [row.failing_since, row.suppressed, row.state, row.state && row.state_since].join();
      const kept = alike.get(key) ?? copyToKeep(row);
      alike.set(key, kept);
      const own = renamed.get(placeOf(row)) ?? new Map<number, KnownFailure>();
      renamed.set(placeOf(row), own.set(hash, older(own.get(hash), kept) ?? kept));
    }
  }
  return renamed;
}

/** What is known of a failure, under its own ids or under former ones. */
export function knownAs(
  failure: Failure,
  listed: KnownFailure | undefined,
  renamed: Renamed,
): KnownFailure | undefined {
  return renamed.size > 0 ? older(listed, renamed.get(placeOf(failure))?.get(hashOf(failure))) : listed;
}

export function placeOf({ account_id, region_id }: Failure | StatusRow): string {
  return placeKey(withoutFormulaGuard(account_id), withoutFormulaGuard(region_id));
}

/** Of two that have become one, as a resource's findings under two standards do. One that is failing comes first. */
function older(left: KnownFailure | undefined, right: KnownFailure | undefined): KnownFailure | undefined {
  if (!left || !right) return left ?? right;
  const order =
    Number(left.state !== undefined) - Number(right.state !== undefined) ||
    Number(left.suppressed) - Number(right.suppressed) ||
    compareText(left.failing_since, right.failing_since);
  return order <= 0 ? left : right;
}

function hashOf({ control_id, resource_id }: Failure): number {
  return resourceHash(withoutFormulaGuard(control_id), resource_id);
}
