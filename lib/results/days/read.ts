import { z } from 'zod';
import { allRows } from '../../engine/query-engine.js';
import { InputError } from '../../errors.js';
import type { ControlRow } from '../../scoring/control-row.js';
import { controlRowSchema, countSchema } from '../../scoring/schemas.js';
import type { Tally } from '../../scoring/tally.js';
import { type CsvRecord, readCsv } from '../../storage/content/csv-reading.js';
import { gunzipIfNeeded } from '../../storage/content/streams.js';
import type { ObjectStore } from '../../storage/object-store.js';
import { describeIssues } from '../../validation.js';
import { dayFolder } from '../layout.js';
import { fileColumns, type OutputTable } from '../tables.js';
import type { PublishedDay } from './list.js';

const accountRowSchema = z.object({
  account_id: z.string(),
  total_rules: countSchema,
  total_passed: countSchema,
});

/** Streams one table of a day. Ends with an error if a rerun replaced the files meanwhile. */
export async function* readTable<T>(
  store: ObjectStore,
  day: PublishedDay,
  table: OutputTable,
  schema: z.ZodType<T>,
): AsyncIterable<T[]> {
  const folder = day.tables[table];
  const where = store.url(dayFolder(table, day));
  if (folder === undefined) throw new InputError(`${where} has no _SUCCESS; run ${day.date} again`);
  if (folder.parts.length === 0) throw new InputError(`${where} has _SUCCESS but no part files`);
  const batchSchema = z.array(schema);
  for (const { key } of folder.parts) {
    const name = store.url(key);
    for await (const records of readCsv(gunzipIfNeeded(store.read(key), name), name)) {
      checkColumns(records[0], table, name);
      const result = batchSchema.safeParse(records);
      if (!result.success)
        throw new InputError(
          `${name}: ${describeIssues(result.error, (path) => path.replace(/^\d+\./, '')).slice(0, 300)}`,
        );
      yield result.data;
    }
  }
  // The marker goes before any part changes, so an untouched one vouches for all that was read.
  const [marker] = await store.list(folder.marker.key);
  if (marker?.modified.getTime() !== folder.marker.modified.getTime()) {
    throw new InputError(`${where} was published again while it was being read; try again`);
  }
}

export function readControlRows(store: ObjectStore, day: PublishedDay): Promise<ControlRow[]> {
  return allRows(readTable(store, day, 'control_status', controlRowSchema));
}

export async function readAccountTallies(store: ObjectStore, day: PublishedDay): Promise<Map<string, Tally>> {
  const rows = await allRows(readTable(store, day, 'account_compliance_summary', accountRowSchema));
  return new Map(rows.map((row) => [row.account_id, { total: row.total_rules, passed: row.total_passed }]));
}

function checkColumns(record: CsvRecord | undefined, table: OutputTable, name: string): void {
  const missing = record && fileColumns(table, 'hive').find((column) => !(column.name in record));
  if (missing) throw new InputError(`${name} has no column ${missing.name}`);
}
