import { z } from 'zod';
import { addDays, type Day, type DayRange, startOf } from '../days.js';
import { RULE_SET_NAMES } from '../scoring/rules.js';
import { daySchema } from '../validation.js';

export const rulesSchema = z.enum(RULE_SET_NAMES);
export const layoutSchema = z.enum(['company', 'hive']);
export const compressionSchema = z.enum(['gzip', 'none']);

export type Layout = z.infer<typeof layoutSchema>;
export type Compression = z.infer<typeof compressionSchema>;

/** What is the same for every company in a run. */
export const jobSchema = z.object({
  date: daySchema,
  rules: rulesSchema,
  layout: layoutSchema,
  compression: compressionSchema,
});
export type Job = z.infer<typeof jobSchema>;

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
