import type { Tally } from './tally.js';

export const REGION_DECIMALS = 2;
export const ACCOUNT_DECIMALS = 7;

/**
 * 100 × passed / total, rounded half up on the exact fraction, with at least one decimal.
 * Empty when there is nothing to score. Floating point would round 23/160 down to 14.37.
 */
export function formatScore({ passed, total }: Tally, decimals = REGION_DECIMALS): string {
  if (total === 0) return '';
  const scaled = BigInt(passed) * 100n * 10n ** BigInt(decimals);
  const digits = String((2n * scaled + BigInt(total)) / (2n * BigInt(total))).padStart(decimals + 1, '0');
  return `${digits.slice(0, -decimals)}.${digits.slice(-decimals).replace(/0+$/, '') || '0'}`;
}

/** A formatted score as JSON holds it. */
export function scoreValue(score: string): number | null {
  return score === '' ? null : Number(score);
}

export function scoreNumber(tally: Tally, decimals?: number): number | null {
  return scoreValue(formatScore(tally, decimals));
}

/** The difference between two scores as they are shown, or null if either is empty. */
export function scoreChange(before: Tally, after: Tally, decimals = REGION_DECIMALS): number | null {
  const earlier = scoreNumber(before, decimals);
  const later = scoreNumber(after, decimals);
  return earlier === null || later === null ? null : Number((later - earlier).toFixed(decimals));
}

/** A score as people are shown it. */
export function scoreText(tally: Tally | undefined): string {
  return tally && tally.total > 0 ? `${formatScore(tally)}%` : '–';
}

/** And its change. */
export function signedPoints(change: number): string {
  return (change > 0 ? '+' : change < 0 ? '−' : '±') + Math.abs(change).toFixed(REGION_DECIMALS);
}
