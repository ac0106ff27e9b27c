import { createHash } from 'node:crypto';

/** Sorts by start time. `unique` tells apart runs that start in the same millisecond. */
export function runIdOf(startedAt: Date, unique: string): string {
  return `${startedAt.toISOString().replace(/[-:.]/g, '')}-${createHash('sha256').update(unique).digest('hex').slice(0, 8)}`;
}
