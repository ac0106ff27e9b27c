import type { Day } from '../days.js';
import type { FailingResource } from '../scoring/failure.js';
import type { ResourceChange } from './control-changes.js';
import { placeKey, type Reporting } from './coverage.js';
import { completePlaces } from './gaps.js';
import { pairResources } from './pair-resources.js';

/** A day, as far as its failures are followed. */
export interface ResourceDay {
  readonly date: Day;
  readonly record: Reporting;
  readonly hasResources: boolean;
  /** In the order of the files. Nothing, for a day without the table. */
  readResources(): AsyncIterable<readonly FailingResource[]>;
}

export interface ResourcePair {
  readonly before: FailingResource | undefined;
  readonly after: FailingResource | undefined;
  /** Undefined also for a suppressed resource, and if either day lacks the table. */
  readonly change: ResourceChange | undefined;
}

/** Shows `visit` every resource of two days, once, with how it changed. */
export function compareResources(
  earlier: ResourceDay | undefined,
  later: ResourceDay,
  visit: (pair: ResourcePair) => void,
): Promise<void> {
  const complete = completePlaces(later.record);
  const changeOf = (before?: FailingResource, after?: FailingResource): ResourceChange | undefined => {
    if (!earlier?.hasResources || !later.hasResources || (before ?? after)?.suppressed) return undefined;
    // One with an older date has come back from a gap.
    if (after) return !before && after.failing_since > earlier.date ? 'began' : undefined;
    return before && !complete.has(placeKey(before.account_id, before.region_id)) ? 'unconfirmed' : 'stopped';
  };
  return pairResources(earlier?.readResources(), later.readResources(), (before, after) =>
    visit({ before, after, change: changeOf(before, after) }),
  );
}
