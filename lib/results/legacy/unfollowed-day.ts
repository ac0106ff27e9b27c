import { placeKey } from '../../changes/coverage.js';
import type { FailureChange, KnownFailure, ResourceChange } from '../../changes/failure-life.js';
import { completePlaces } from '../../changes/gaps.js';
import { type Batches, mergeResources } from '../../changes/pair-resources.js';
import { orError } from '../../errors.js';
import type { FailingResource } from '../../scoring/failure.js';
import type { CompanyResults } from '../company-results.js';
import { DamagedDayError } from '../days/damage.js';
import { MOST_DAYS_LOOKED_BACK } from '../days/list.js';
import { PublishedDay } from '../days/published-day.js';

/**
 * A day that lists its failing resources, and was published without `failure_changes`. It does not show what
 * passed, so a failure that left it has only `stopped`.
 */
export class UnfollowedDay extends PublishedDay {
  constructor(
    private readonly results: CompanyResults,
    ...day: ConstructorParameters<typeof PublishedDay>
  ) {
    super(...day);
  }

  override get follows(): undefined {
    return undefined;
  }

  override readChanges(since: PublishedDay | undefined): Batches<FailureChange> {
    const complete = completePlaces(this.record);
    const changeOf = (before?: FailingResource, after?: FailingResource): ResourceChange | undefined => {
      if (!after)
        return before && complete.has(placeKey(before.account_id, before.region_id))
          ? 'stopped'
          : 'unconfirmed';
      if (!before) return after.failing_since > (since?.date ?? '') ? 'began' : 'returned';
      if (before.suppressed === after.suppressed) return undefined;
      return after.suppressed ? 'suppressed' : 'unsuppressed';
    };
    return mergeResources(since?.readResources(), this.readResources(), (before, after) => {
      const change = changeOf(before, after);
      const row = after ?? before;
      return change && row && { change, ...row };
    });
  }

  /** The failures of the days before it, in places that have not reported in full since. */
  override async *readKnownFailures(): Batches<KnownFailure> {
    let known: Batches<KnownFailure> = this.readResources();
    const settled = completePlaces(this.record);
    let state_since = this.date;
    for (const listed of (
      await this.results.listBefore(this.date, MOST_DAYS_LOOKED_BACK)
    ).days.toReversed()) {
      const record = await this.results.readRecordIfAny(listed);
      if (!record?.resources) continue;
      const open = new Set(
        record.coverage
          ?.map(([account, region]) => placeKey(account, region))
          .filter((place) => !settled.has(place)),
      );
      const day = open.size > 0 && (await orError(this.results.openChecked(listed), DamagedDayError));
      if (day instanceof DamagedDayError) continue;
      const missing = { state: 'unconfirmed', state_since } as const;
      if (day)
        known = mergeResources(
          known,
          day.readResources(),
          (later, earlier) =>
            later ??
            (earlier && open.has(placeKey(earlier.account_id, earlier.region_id))
              ? { ...missing, ...earlier }
              : undefined),
        );
      for (const place of completePlaces(record)) settled.add(place);
      state_since = listed.date;
    }
    yield* known;
  }
}
