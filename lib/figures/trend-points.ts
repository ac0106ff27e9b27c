import { methodDifference, type ScoringMethod } from '../changes/comparable.js';
import { daysIn } from '../days.js';
import { scoreNumber } from '../scoring/percent.js';
import type { Tally } from '../scoring/tally.js';

export interface TrendDay extends ScoringMethod {
  readonly date: string;
  readonly tally: Tally;
  readonly isIncomplete: boolean;
}

export interface TrendPoint {
  readonly date: string;
  /** Null on a day with no result, where the line breaks. */
  readonly score: number | null;
  readonly day?: TrendDay;
}

/** A point for every calendar day from the first published one to the last. */
export function trendPoints(days: readonly TrendDay[]): TrendPoint[] {
  const first = days[0]?.date;
  const last = days.at(-1)?.date;
  if (first === undefined || last === undefined) return [];
  const byDate = new Map(days.map((day) => [day.date, day]));
  return daysIn({ first, last }).map((date) => {
    const day = byDate.get(date);
    return day ? { date, day, score: scoreNumber(day.tally) } : { date, score: null };
  });
}

/** A line for each way of scoring, so that scores which mean different things are never joined. */
export function trendLines(
  points: readonly TrendPoint[],
): { method: ScoringMethod; scores: (number | null)[] }[] {
  const methods: ScoringMethod[] = [];
  for (const { day } of points)
    if (day && methods.every((each) => methodDifference(each, day))) methods.push(day);
  return methods.map((method) => ({
    method,
    scores: points.map(({ day, score }) => (day && !methodDifference(day, method) ? score : null)),
  }));
}
