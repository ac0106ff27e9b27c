import type { Dialect } from '../../engine/dialect.js';

/**
 * To tell a failure that passed from one that vanished, the query hands over a mark of 12 hexadecimal digits for
 * each finding that does not fail: one digit for its kind, and the start of a hash of its control and resource.
 * A second query for just the failures that left would cost nearly as much as the first.
 */
export const MARK_KINDS = { passed: 1, unknown: 2, failed: 3, findingId: 4 } as const;
export const HASH_DIGITS = 11;

/** Whether a finding's mark is followed by one of its own id, and whether a failed finding then has marks too. */
export type Marks = 'resources' | 'findings';

export function marksSql(
  dialect: Dialect,
  marks: Marks,
  results: { passed: number; failed: number },
): string {
  const hash = (id: string): string =>
    `substr(${dialect.md5(`control_id || ' ' || ${id}`)}, 1, ${HASH_DIGITS})`;
  const { passed, unknown, failed, findingId } = MARK_KINDS;
  const mark = `CASE result WHEN ${results.passed} THEN '${passed}' WHEN ${results.failed} THEN '${failed}' ELSE '${unknown}' END || ${hash('resource_id')}`;
  return marks === 'findings'
    ? `${mark} || '${findingId}' || ${hash('finding_as_resource')}`
    : `CASE WHEN result <> ${results.failed} THEN ${mark} END`;
}
