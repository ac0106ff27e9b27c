import { addDays, type Day } from '../../days.js';
import { scoreChange } from '../../scoring/percent.js';
import type { IndexEntry } from '../page-data.js';

/** Why a company needs the operator, the most pressing first. */
export const CONCERNS = ['failed', 'unscored', 'damaged', 'owed', 'skipped', 'incomplete'] as const;
export type Concern = (typeof CONCERNS)[number];

/** Yesterday's result is the latest there can be until today's run has ended. */
export function isOutOfDate(date: Day, today: Day): boolean {
  return date < addDays(today, -1);
}

export function concernsOf(entry: IndexEntry, today: Day): Concern[] {
  const { last, outcome, damagedDays, owed, isPartial } = entry;
  const has: Record<Concern, boolean> = {
    failed: outcome?.status === 'failed',
    unscored: last === null ? damagedDays.length === 0 : isOutOfDate(last.date, today),
    damaged: damagedDays.length > 0,
    owed: owed.length > 0,
    skipped: outcome?.status === 'skipped',
    incomplete: isPartial || (last?.gapCount ?? 0) > 0,
  };
  return CONCERNS.filter((concern) => has[concern]);
}

/** The last day's change of score, unless that day is old, when it would pass for today's. */
export function currentChange({ last, previous }: IndexEntry, today: Day): number | null {
  return last && previous && !isOutOfDate(last.date, today) ? scoreChange(previous.tally, last.tally) : null;
}
