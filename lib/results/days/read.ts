import { Readable } from 'node:stream';
import { finished } from 'node:stream/promises';
import { isDeepStrictEqual } from 'node:util';
import { z } from 'zod';
import { InputError, ServiceError } from '../../errors.js';
import { countSchema } from '../../scoring/schemas.js';
import type { Tally } from '../../scoring/tally.js';
import { type CsvRecord, readCsv, withDoubledQuotes } from '../../storage/content/csv-reading.js';
import { describeIssues } from '../../validation.js';
import { counted } from '../../wording.js';
import { dayFolder, isOwnPart, SUCCESS_MARKER } from '../layout.js';
import { EVERY_DAYS_TABLE, isScoreTable, type StoredTable } from '../tables.js';
import { asDamage, DamagedDayError } from './damage.js';
import { partText, type PublishedPart, type PublishedTable } from './parts.js';
import type { PublishedDay } from './published-day.js';
import { readRecord } from './record.js';
import { rowCheck } from './row-check.js';

const tallySchema = z.object({ total_rules: countSchema, total_passed: countSchema });

/** Streams one table of a day. Its rows count only once it has ended: damage may show as late as that. */
export async function* readTable(day: PublishedDay, table: StoredTable): AsyncIterable<CsvRecord[]> {
  const published = day.tables.get(table);
  if (published === undefined)
    throw new InputError(`${day.url(table)} was not published; run ${day.date} again`);
  let rows = 0;
  try {
    for (const part of published.parts) {
      for await (const records of readPart(day, table, part)) {
        rows += records.length;
        yield records;
      }
    }
  } catch (error) {
    await assertUntouched(day, table, published);
    throw asDamage(day, error);
  }
  // Parts that have the record's hashes are that run's, whatever has happened since.
  if (published.parts.some(({ listed }) => !listed)) await assertUntouched(day, table, published);
  if (rows === 0 && isScoreTable(table)) throw new DamagedDayError(day, `${day.url(table)} has no rows`);
}

export async function* readRows<T>(
  day: PublishedDay,
  table: StoredTable,
  schema: z.ZodType<T>,
): AsyncIterable<T[]> {
  for await (const records of readTable(day, table)) {
    yield records.map((record) => {
      const result = schema.safeParse(record);
      if (result.success) return result.data;
      throw new DamagedDayError(day, `${day.url(table)}: ${describeIssues(result.error)}`);
    });
  }
}

/** Reads a table's parts for their hashes alone. */
export async function checkHashes(day: PublishedDay, table: StoredTable): Promise<void> {
  const published = day.tables.get(table);
  if (published === undefined) return;
  try {
    for (const part of published.parts) await finished(Readable.from(partText(day.store, part)).resume());
  } catch (error) {
    await assertUntouched(day, table, published);
    throw asDamage(day, error);
  }
}

export function tallyIn(record: CsvRecord): Tally {
  const { total_rules, total_passed } = tallySchema.parse(record);
  return { total: total_rules, passed: total_passed };
}

/** The marker goes before any part changes, so an untouched one vouches for all that was read. If its time is not known, the record tells. */
async function assertUntouched(
  day: PublishedDay,
  table: StoredTable,
  { marker }: PublishedTable,
): Promise<void> {
  const [now] = await day.store.list(marker?.key ?? dayFolder(EVERY_DAYS_TABLE, day) + SUCCESS_MARKER);
  const isUntouched = marker
    ? now?.modified.getTime() === marker.modified.getTime()
    : now && isDeepStrictEqual((await readRecord(day.store, day)).parts, day.record.parts);
  if (!isUntouched)
    throw new ServiceError(`${day.url(table)} was published again while it was being read; try again`);
}

async function* readPart(
  day: PublishedDay,
  table: StoredTable,
  part: PublishedPart,
): AsyncIterable<CsvRecord[]> {
  const name = day.store.url(part.key);
  const text = partText(day.store, part);
  const problemOf = rowCheck(day, table, part);
  let rows = 0;
  for await (const records of readCsv(
    (await day.hasBackslashes(part)) ? withDoubledQuotes(text) : text,
    name,
  )) {
    for (const record of records) {
      const problem = problemOf(record, ++rows);
      if (problem !== undefined) throw new InputError(`${name}, row ${rows}: ${problem}`);
    }
    yield records;
  }
  if (part.listed ? rows !== part.listed.rows : rows === 0 && isOwnPart(part.key)) {
    throw new InputError(
      `${name} has ${counted(rows, 'row')}, and was published with ${part.listed?.rows ?? 'more'}`,
    );
  }
}
