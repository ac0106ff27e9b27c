import type { ResourceChange } from '../changes/control-changes.js';
import { placeKey } from '../changes/coverage.js';
import { untoldPlaces } from '../changes/gaps.js';
import { pairResources } from '../changes/pair-resources.js';
import type { FailingResource } from '../scoring/failure.js';
import type { ObjectStore } from '../storage/object-store.js';
import type { PublishedDay } from './days/parts.js';
import { hasResources, readResources } from './days/read-resources.js';

export interface ResourcePair {
  readonly before: FailingResource | undefined;
  readonly after: FailingResource | undefined;
  /** Undefined also for a suppressed resource, and if either day lacks the table. */
  readonly change: ResourceChange | undefined;
}

/** Shows `visit` every resource of two days, once, with how it changed. */
export function compareResources(
  store: ObjectStore,
  earlier: PublishedDay | undefined,
  later: PublishedDay,
  visit: (pair: ResourcePair) => void,
): Promise<void> {
  const isUntold = untoldPlaces(later.record);
  const changeOf = (before?: FailingResource, after?: FailingResource): ResourceChange | undefined => {
    if (!earlier || !hasResources(earlier) || !hasResources(later) || (before ?? after)?.suppressed)
      return undefined;
    // One with an older date has come back from a gap.
    if (after) return !before && after.failing_since > earlier.date ? 'began' : undefined;
    return before && isUntold(placeKey(before.account_id, before.region_id)) ? 'unconfirmed' : 'stopped';
  };
  async function* rowsOf(day: PublishedDay | undefined): AsyncIterable<FailingResource[]> {
    if (day && hasResources(day)) yield* readResources(store, day);
  }
  return pairResources(rowsOf(earlier), rowsOf(later), (before, after) =>
    visit({ before, after, change: changeOf(before, after) }),
  );
}
