import { z } from 'zod';
import { FIRST_PROJECTED_DAY } from '../engine/athena/glue-table.js';

export const conversionResultSchema = z.object({
  files: z.number(),
  /** By format. The `web` table repeats some of them. */
  rows: z.record(z.string(), z.number()),
  rejected: z.number(),
  /** Files that are no access logs, such as `ELBAccessLogTestFile` and connection logs. */
  skipped: z.number(),
  failed: z.array(z.object({ file: z.string(), error: z.string() })),
  warnings: z.array(z.string()),
});
export type ConversionResult = z.infer<typeof conversionResultSchema>;

export function emptyResult(): ConversionResult {
  return { files: 0, rows: {}, rejected: 0, skipped: 0, failed: [], warnings: [] };
}

export function addResults(results: readonly ConversionResult[]): ConversionResult {
  const sum = emptyResult();
  for (const result of results) {
    sum.files += result.files;
    sum.rejected += result.rejected;
    sum.skipped += result.skipped;
    for (const [table, rows] of Object.entries(result.rows)) sum.rows[table] = (sum.rows[table] ?? 0) + rows;
  }
  sum.failed = results.flatMap(({ failed }) => failed);
  sum.warnings = [...new Set(results.flatMap(({ warnings }) => warnings))];
  return sum;
}

export function rowCount({ rows }: ConversionResult): number {
  return Object.values(rows).reduce((sum, count) => sum + count, 0);
}

/** Warns of rows that are stored, but in partitions that Athena does not look in. */
export function tooEarlyWarnings(keys: Iterable<string>): string[] {
  const isEarly = [...keys].some(
    (key) => (/=(\d{4}-\d\d-\d\d)\//.exec(key)?.[1] ?? '') < FIRST_PROJECTED_DAY,
  );
  return isEarly
    ? [
        `Some lines are dated before ${FIRST_PROJECTED_DAY}; they are stored, but Athena does not read that far back`,
      ]
    : [];
}
