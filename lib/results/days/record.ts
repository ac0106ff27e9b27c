import { createHash } from 'node:crypto';
import { z } from 'zod';
import { gapSchema } from '../../changes/coverage.js';
import { listedAccountSchema } from '../../companies/account-schemas.js';
import type { CompanyId } from '../../companies/company-id.js';
import { caveatSchema } from '../../findings/caveats.js';
import { deadlinesSchema, rulesSchema } from '../../scoring/schemas.js';
import { DEFAULT_WINDOW_DAYS } from '../../scoring/window.js';
import { parseJson } from '../../storage/content/json.js';
import type { ObjectInfo, ObjectStore } from '../../storage/object-store.js';
import { daySchema } from '../../validation.js';
import { type DayAddress, layoutSchema } from '../layout.js';
import { asDamage, DamagedDayError } from './damage.js';

export const RECORDS_FOLDER = '_days/';

/** The hash is of the CSV text, which does not depend on how it was compressed. */
const partSchema = z.object({ name: z.string(), rows: z.int(), sha256: z.string() });

/** The first release wrote `version` and `rules` only. */
export const dayRecordSchema = z.object({
  version: z.literal(1),
  company_id: z.string().optional(),
  date: z.string().optional(),
  rules: rulesSchema,
  /** Null if the findings were scored as they came, with no window. */
  window_days: z.int().nullable().default(DEFAULT_WINDOW_DAYS),
  stale_hours: z.int().optional(),
  has_controls_table: z.boolean().optional(),
  caveats: z.array(caveatSchema).default([]),
  gaps: z.array(gapSchema).default([]),
  /** Of a day that was scored with an accounts file. */
  accounts: z
    .object({
      listed: z.array(listedAccountSchema),
      /** The `accountHash` of other companies' accounts that its bronze or an earlier day has. */
      withheld: z.array(z.string()),
    })
    .optional(),
  /** Of a day that has `failing_resources`. `since` is the first day that had it. */
  resources: z
    .object({
      since: daySchema,
      /** The day whose failures it carries on from, or null. Like the next three, it comes with `failure_changes`. */
      follows: daySchema.nullable().optional(),
      /** That day's `carriedHash` at the time, which shows whether it has since been run again to another result. */
      follows_sha256: z.string().optional(),
      /** Whether any failure that it carries forward may come back under other ids. */
      has_former_ids: z.boolean().optional(),
      /** Of its failures without their ages, so the days before it do not change it. */
      failures_sha256: z.string().optional(),
      /** For every account that has been seen, the first such day. */
      first_days: z.array(z.tuple([z.string(), daySchema])).default([]),
      /** For each number of days that a fix of that day took, how many did. */
      days_to_fix: z.array(z.tuple([z.int(), z.int()])).optional(),
      deadlines: deadlinesSchema,
      account_names: z.array(z.tuple([z.string(), z.string()])),
    })
    .optional(),
  parts: z.record(z.string(), z.array(partSchema)).optional(),
  coverage: z.array(z.tuple([z.string(), z.string(), z.int()])).optional(),
});

/** How a day was scored, what is doubtful about it, and which files are its own. */
export type DayRecord = z.infer<typeof dayRecordSchema>;

const recordNameSchema = z.object({ date: daySchema, layout: layoutSchema });

/** Outside the tables' folders, whose readers expect nothing but parts and the marker. */
export function recordKey({ company, date, layout }: DayAddress): string {
  return `${recordsFolder(company)}${date}.${layout}.json`;
}

export async function readRecord(
  store: ObjectStore,
  day: DayAddress,
  bytes = store.read(recordKey(day)),
): Promise<DayRecord> {
  const record = await parseJson(bytes, store.url(recordKey(day)), dayRecordSchema).catch(
    (error: unknown) => {
      throw asDamage(day, error);
    },
  );
  const { company_id = day.company, date = day.date } = record;
  if (company_id === day.company && date === day.date) return record;
  throw new DamagedDayError(day, `${store.url(recordKey(day))} is the record of ${company_id} for ${date}`);
}

export function recordsFolder(company: CompanyId): string {
  return `${RECORDS_FOLDER}${company}/`;
}

/** The days of which these objects are the records. */
export function recordedDays(objects: readonly ObjectInfo[], company: CompanyId): DayAddress[] {
  return objects.flatMap(({ key }) => {
    const [, date, layout] = /([\d-]{10})\.(\w+)\.json$/.exec(key) ?? [];
    const name = recordNameSchema.safeParse({ date, layout }).data;
    return name && key === recordKey({ company, ...name }) ? [{ company, ...name }] : [];
  });
}

/** Stands for all that a day with these parts carries forward to the next. */
export function carriedHash(parts: Partial<Record<string, readonly { sha256: string }[]>> = {}): string {
  const hashes = [parts.failing_resources, parts._remembered_failures].flatMap((own = []) =>
    own.map(({ sha256 }) => sha256),
  );
  return createHash('sha256').update(hashes.join()).digest('hex');
}

/** Stands for what was found and accepted on a day, and is the same after a rerun that finds the same. */
export function findingsHash({ parts, resources }: DayRecord): string {
  const hashesOf = (table: string): string[] =>
    parts?.[table]?.flatMap((part) => (part.rows > 0 ? part.sha256 : [])) ?? [];
  const hashes = [...hashesOf('control_status'), resources?.failures_sha256, ...hashesOf('accepted_risks')];
  return createHash('sha256').update(hashes.join()).digest('hex');
}
