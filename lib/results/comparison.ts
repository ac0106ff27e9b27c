import { methodDifference } from '../changes/comparable.js';
import type { Gap } from '../changes/coverage.js';
import { waitForAll } from '../concurrency.js';
import { REGION_DECIMALS, scoreChange } from '../scoring/percent.js';
import type { Tally } from '../scoring/tally.js';
import type { ObjectStore } from '../storage/object-store.js';
import { chooseDay, soundDayBefore, type WantedDays } from './company-results.js';
import type { PublishedDay } from './days/parts.js';
import { readCompanyTally } from './days/read.js';
import { gapsOf } from './gaps.js';

interface ScoredDay {
  readonly day: PublishedDay;
  readonly tally: Tally;
  readonly gaps: readonly Gap[];
}

/** A company's score on a day, beside the one before. */
export interface DayStanding extends ScoredDay {
  /** The previous published day, unless there is none, or it was scored in another way. */
  readonly earlier: ScoredDay | undefined;
  /** In points. */
  readonly change: number | null;
  readonly isNewest: boolean;
}

export async function readStanding(
  store: ObjectStore,
  wanted: Omit<WantedDays, 'since'>,
): Promise<DayStanding> {
  const { day, listing } = await chooseDay(store, wanted);
  const { earlier: previous } = await soundDayBefore(store, listing, day.date);
  const [today, earlier] = await waitForAll([
    scored(store, day),
    previous && !methodDifference(previous.record, day.record) ? scored(store, previous) : undefined,
  ]);
  return {
    ...today,
    earlier,
    change: earlier ? scoreChange(earlier.tally, today.tally, REGION_DECIMALS) : null,
    isNewest: listing.days.at(-1)?.date === day.date,
  };
}

async function scored(store: ObjectStore, day: PublishedDay): Promise<ScoredDay> {
  return { day, tally: await readCompanyTally(store, day), gaps: await gapsOf(store, day) };
}
