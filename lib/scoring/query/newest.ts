import type { Dialect } from '../../engine/dialect.js';

/** A little over a year. With this, the number below fits 64 bits until the year 9999 is over. */
const LAG_SECONDS = 2 ** 25;
const END_OF_9999 = 253_402_300_799;

/** When a finding was modified, and how much later it arrived. Both are in seconds. */
export interface Freshness {
  readonly modified: number;
  readonly lag: number;
}

/** Both in one number, whose greatest is the newest finding's. The greatest of pairs costs the query 6% more. */
export function newestSql(dialect: Dialect): string {
  const modified = dialect.seconds('modified_at');
  const lag = `least(greatest(${dialect.seconds('arrived_at')} - ${modified}, 0), ${LAG_SECONDS - 1})`;
  return `CASE WHEN ${modified} BETWEEN 0 AND ${END_OF_9999} THEN ${modified} * ${LAG_SECONDS} + ${lag} END`;
}

export function freshnessOf(newest: bigint): Freshness {
  return { modified: Number(newest / BigInt(LAG_SECONDS)), lag: Number(newest % BigInt(LAG_SECONDS)) };
}
