import { daysIn } from '../../days.js';
import { formatScore, REGION_DECIMALS, scoreValue } from '../../scoring/percent.js';
import type { RuleSetName } from '../../scoring/rules.js';
import type { Tally } from '../../scoring/tally.js';

export interface TrendPoint {
  readonly date: string;
  /** Null on a day with no result, which is drawn as a gap. */
  readonly score: number | null;
  readonly rules?: RuleSetName;
  readonly tally?: Tally;
}

/** A point for every calendar day from the first published one to the last. */
export function trendPoints(
  days: readonly { date: string; rules: RuleSetName; tally: Tally }[],
): TrendPoint[] {
  const [first, last] = [days[0]?.date, days.at(-1)?.date];
  if (first === undefined || last === undefined) return [];
  const byDate = new Map(days.map((day) => [day.date, day]));
  return daysIn({ first, last }).map((date) => {
    const day = byDate.get(date);
    return day
      ? { ...day, score: scoreValue(formatScore(day.tally, REGION_DECIMALS)) }
      : { date, score: null };
  });
}
