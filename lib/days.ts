const DAY_MS = 86_400_000;

export type Clock = () => Date;
export const systemClock: Clock = () => new Date();

/** A UTC day, written `YYYY-MM-DD`, so that text order is time order. */
export type Day = string;

export const AFTER_EVERY_DAY: Day = '9999-12-31';

/** Both ends are included. */
export interface DayRange {
  readonly first: Day;
  readonly last: Day;
}

export function dayOf(time: Date): Day {
  return time.toISOString().slice(0, 10);
}

export function startOf(day: Day): Date {
  return new Date(`${day}T00:00:00.000Z`);
}

export function addDays(day: Day, count: number): Day {
  return dayOf(new Date(startOf(day).getTime() + count * DAY_MS));
}

export function daysBetween(earlier: Day, later: Day): number {
  return (Date.parse(later) - Date.parse(earlier)) / DAY_MS;
}

export function daysIn({ first, last }: DayRange): Day[] {
  return Array.from({ length: daysBetween(first, last) + 1 }, (_, index) => addDays(first, index));
}

export function daysBefore(day: Day, count: number): DayRange {
  return { first: addDays(day, -count), last: addDays(day, -1) };
}

/** Written `YYYY-MM`. */
export type Month = string;

export function monthOf(day: Day): Month {
  return day.slice(0, 7);
}

export function monthBefore(day: Day): Month {
  return monthOf(addDays(`${monthOf(day)}-01`, -1));
}

export function daysOfMonth(month: Month): DayRange {
  const first = `${month}-01`;
  return { first, last: addDays(`${monthOf(addDays(first, 31))}-01`, -1) };
}

/** The months of these days, which are in order, that are over on that date. */
export function monthsOver(days: readonly { readonly date: Day }[], date: Day): Month[] {
  return [...new Set(days.map((day) => monthOf(day.date)))].filter((month) => month < monthOf(date));
}
