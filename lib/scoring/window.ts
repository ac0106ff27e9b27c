import { addDays, type Day, type DayRange, startOf } from '../days.js';

/** Findings count if they arrived at `start` or later, and before `end`. */
export interface Window {
  readonly start: Date;
  readonly end: Date;
  readonly days: DayRange;
}

export function windowOf(date: Day): Window {
  const days = { first: addDays(date, -2), last: addDays(date, -1) };
  return { start: startOf(days.first), end: startOf(date), days };
}
