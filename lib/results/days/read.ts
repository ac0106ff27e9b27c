import { createHash } from 'node:crypto';
import { z } from 'zod';
import { type Coverage, CoverageCounter } from '../../changes/coverage.js';
import { allRows } from '../../engine/query-engine.js';
import { InputError, ServiceError } from '../../errors.js';
import { ALL_STANDARDS, type CompanyRow, companyRow, CompanySummary } from '../../scoring/company-summary.js';
import type { ControlRow } from '../../scoring/control-row.js';
import { RULE_SETS } from '../../scoring/rules.js';
import { controlRowSchema, countSchema } from '../../scoring/schemas.js';
import { sumOf, type Tally } from '../../scoring/tally.js';
import { type CsvRecord, readCsv, withDoubledQuotes } from '../../storage/content/csv-reading.js';
import { gunzipIfNeeded, startOfStream } from '../../storage/content/streams.js';
import type { Bytes, ObjectStore } from '../../storage/object-store.js';
import { describeIssues } from '../../validation.js';
import { counted } from '../../wording.js';
import { dayFolder, isOwnPart } from '../layout.js';
import type { OutputTable } from '../tables.js';
import type { PublishedDay, PublishedPart, PublishedTable } from './parts.js';
import { rowCheck, type RowCheck } from './row-check.js';

const tallySchema = z.object({ total_rules: countSchema, total_passed: countSchema });

/** Streams one table of a day. Its rows count only once it has ended: damage may show as late as that. */
export async function* readTable(
  store: ObjectStore,
  day: PublishedDay,
  table: OutputTable,
): AsyncIterable<CsvRecord[]> {
  const published = day.tables.get(table);
  const where = store.url(dayFolder(table, day));
  if (published === undefined) throw new InputError(`${where} was not published; run ${day.date} again`);
  let rows = 0;
  try {
    for (const part of published.parts) {
      for await (const records of readPart(store, part, rowCheck(day, table, part))) {
        rows += records.length;
        yield records;
      }
    }
  } catch (error) {
    await assertUntouched(store, published, where);
    throw error;
  }
  await assertUntouched(store, published, where);
  if (rows === 0 && table !== 'failing_resources') throw new InputError(`${where} has no rows`);
}

export async function* readControlBatches(
  store: ObjectStore,
  day: PublishedDay,
): AsyncIterable<ControlRow[]> {
  for await (const records of readTable(store, day, 'control_status')) {
    yield parseRows(records, controlRowSchema, store.url(dayFolder('control_status', day)));
  }
}

export function readControlRows(store: ObjectStore, day: PublishedDay): Promise<ControlRow[]> {
  return allRows(readControlBatches(store, day));
}

export async function readAccountTallies(store: ObjectStore, day: PublishedDay): Promise<Map<string, Tally>> {
  const records = await allRows(readTable(store, day, 'account_compliance_summary'));
  return new Map(records.map((record) => [record.account_id ?? '', tallyIn(record)]));
}

/** For a day that was published without it, the table is worked out from what the day does have. */
export async function readCompanySummary(store: ObjectStore, day: PublishedDay): Promise<CompanyRow[]> {
  if (day.tables.has('company_summary')) {
    const records = await allRows(readTable(store, day, 'company_summary'));
    return records.map((record) => companyRow(record.standard_id ?? '', tallyIn(record)));
  }
  if (!day.tables.has('control_status'))
    return [companyRow(ALL_STANDARDS, sumOf((await readAccountTallies(store, day)).values()))];
  const summary = new CompanySummary(RULE_SETS[day.record.rules]);
  for await (const rows of readControlBatches(store, day)) summary.add(rows);
  return summary.rows();
}

/** What the company's score counts. */
export async function readCompanyTally(store: ObjectStore, day: PublishedDay): Promise<Tally> {
  const [overall] = await readCompanySummary(store, day);
  return { total: overall?.total_rules ?? 0, passed: overall?.total_passed ?? 0 };
}

/** The coverage too is worked out if need be. Of a day of the Databricks job it is not known. */
export async function readCoverage(store: ObjectStore, day: PublishedDay): Promise<Coverage> {
  if (day.record.coverage !== undefined || !day.tables.has('control_status'))
    return day.record.coverage ?? [];
  const counter = new CoverageCounter();
  for await (const rows of readControlBatches(store, day)) counter.add(rows);
  return counter.coverage;
}

export function tallyIn(record: CsvRecord): Tally {
  const { total_rules, total_passed } = tallySchema.parse(record);
  return { total: total_rules, passed: total_passed };
}

/** A part's text. Ends with an error unless it has the hash that the day's record gives. */
export async function* partText(store: ObjectStore, { key, listed }: PublishedPart): Bytes {
  const hash = createHash('sha256');
  for await (const chunk of gunzipIfNeeded(store.read(key), store.url(key))) {
    hash.update(chunk);
    yield chunk;
  }
  if (listed && hash.digest('hex') !== listed.sha256) {
    throw new InputError(
      `${store.url(key)} has changed since it was published with ${counted(listed.rows, 'row')}`,
    );
  }
}

/** Whether Spark wrote it with a backslash before each quote. Only the JSON of `standards_summary` has quotes. */
export async function hasBackslashes(store: ObjectStore, { key }: PublishedPart): Promise<boolean> {
  if (isOwnPart(key)) return false;
  return (await startOfStream(partText(store, { key }), 4096)).includes(String.raw`,"[{\"`);
}

/** The marker goes before any part changes, so an untouched one vouches for all that was read. */
export async function assertUntouched(
  store: ObjectStore,
  { marker }: PublishedTable,
  where: string,
): Promise<void> {
  const [now] = await store.list(marker.key);
  if (now?.modified.getTime() !== marker.modified.getTime()) {
    throw new ServiceError(`${where} was published again while it was being read; try again`);
  }
}

async function* readPart(
  store: ObjectStore,
  part: PublishedPart,
  problemOf: RowCheck,
): AsyncIterable<CsvRecord[]> {
  const [name, text] = [store.url(part.key), partText(store, part)];
  let rows = 0;
  for await (const records of readCsv(
    (await hasBackslashes(store, part)) ? withDoubledQuotes(text) : text,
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

export function parseRows<T>(records: readonly CsvRecord[], schema: z.ZodType<T>, where: string): T[] {
  return records.map((record) => {
    const result = schema.safeParse(record);
    if (result.success) return result.data;
    throw new InputError(`${where}: ${describeIssues(result.error)}`);
  });
}
