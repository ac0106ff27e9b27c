import { type Day, type DayRange, daysBefore, startOf } from '../days.js';

export const DEFAULT_WINDOW_DAYS = 2;

/** Findings count if they arrived at `start` or later, and before `end`. */
export interface Window {
  readonly start: Date;
  readonly end: Date;
  readonly days: DayRange;
}

export function windowOf({ date, windowDays }: { readonly date: Day; readonly windowDays: number }): Window {
  const days = daysBefore(date, windowDays);
  return { start: startOf(days.first), end: startOf(date), days };
}
