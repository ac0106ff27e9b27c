import type { Day } from '../days.js';

/** In characters. An ARN has 2,048 at most. */
export const LONGEST_PATTERN = 4_096;
export const LONGEST_REASON = 2_000;
export const LONGEST_CONTROL = 127;

/** Failures that a company has chosen to live with. An empty account or resource means all. */
export type AcceptedRisk = {
  readonly control_id: string;
  readonly account_id: string;
  /** In it, `*` is any text. */
  readonly resource_id: string;
  /** The last day covered. */
  readonly until: Day;
  readonly reason: string;
  readonly approved_by: string;
};

/** The same for two rows that cover the same failures, whatever their dates. */
export function scopeOf({ control_id, account_id, resource_id }: AcceptedRisk): string {
  return `${control_id.toLowerCase()}\0${account_id}\0${resource_id || '*'}`;
}
