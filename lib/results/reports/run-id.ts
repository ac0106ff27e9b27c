import { createHash } from 'node:crypto';
import type { Day } from '../../days.js';

/** Sorts by start time. `unique` tells apart runs that start in the same millisecond. */
export function runIdOf(startedAt: Date, unique: string): string {
  return `${startedAt.toISOString().replace(/[-:.]/g, '')}-${createHash('sha256').update(unique).digest('hex').slice(0, 8)}`;
}

export function startDayOf(runId: string): Day {
  return `${runId.slice(0, 4)}-${runId.slice(4, 6)}-${runId.slice(6, 8)}`;
}
