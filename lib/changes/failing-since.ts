import type { Day } from '../days.js';
import type { Failure } from '../scoring/failure.js';
import { placeKey } from './coverage.js';
import { completePlaces } from './gaps.js';
import { pairResources } from './pair-resources.js';
import type { ResourceDay } from './resource-changes.js';

/** Since when today's failures have failed, as far as is known yet. */
export interface FailureDates {
  /** By row. */
  readonly dates: readonly (Day | undefined)[];
  /** The keys of the places that have rows still to be looked for. */
  readonly openPlaces: ReadonlySet<string>;
}

/** Gives each failure the date that it had on an earlier day. A place which that day lacks findings from stays open. */
export async function carryDates(
  known: FailureDates,
  earlier: ResourceDay,
  failures: AsyncIterable<readonly Failure[]>,
): Promise<FailureDates> {
  const reported = earlier.record.coverage ?? [];
  if (!reported.some(([account, region]) => known.openPlaces.has(placeKey(account, region)))) return known;
  const complete = completePlaces(earlier.record);
  // A copy, since the day may yet prove damaged.
  const dates = [...known.dates];
  const openPlaces = new Set<string>();
  const distinct = new Map<Day, Day>();
  let row = -1;
  await pairResources(earlier.readResources(), failures, (before, failure) => {
    if (failure === undefined || dates[++row] !== undefined) return;
    const place = placeKey(failure.account_id, failure.region_id);
    if (!known.openPlaces.has(place)) return;
    if (before) {
      // Millions of rows share a few hundred strings.
      if (!distinct.has(before.failing_since)) distinct.set(before.failing_since, before.failing_since);
      dates[row] = distinct.get(before.failing_since);
    } else if (!complete.has(place)) openPlaces.add(place);
  });
  return { dates, openPlaces };
}
