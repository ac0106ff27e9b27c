import { compareText, groupBy } from '../../collections.js';
import { type CompanyId, isCompanyId } from '../../companies/company-id.js';
import { type Day, type DayRange, daysIn } from '../../days.js';
import type { ObjectInfo, ObjectStore } from '../../storage/object-store.js';
import { daySchema } from '../../validation.js';
import {
  type DayAddress,
  dayFolder,
  daysPrefix,
  isOwnPart,
  type Layout,
  layoutSchema,
  SUCCESS_MARKER,
} from '../layout.js';
import { OUTPUT_TABLES, type OutputTable } from '../tables.js';
import { addressOfRecord, recordKey, RECORDS_FOLDER } from './record.js';

export interface MarkedFolder {
  /** Undefined while the folder is unfinished. */
  readonly marker: ObjectInfo | undefined;
  readonly parts: readonly ObjectInfo[];
}

/** A day as the listings show it. No file of it has been read. */
export interface ListedDay extends DayAddress {
  readonly hasRecord: boolean;
  /** The Databricks job wrote no `control_status`, and neither it nor the first release a `company_summary`. */
  readonly folders: ReadonlyMap<OutputTable, MarkedFolder>;
}

export interface Listing {
  /** Oldest first. Where both layouts have a day, the one published last counts. */
  readonly days: readonly ListedDay[];
  /** Of days that are being published, or whose run died. */
  readonly unfinished: readonly (ListedDay & { readonly folder: string })[];
  /** Of which only the record is left. Old days may well have been deleted on purpose. */
  readonly deleted: readonly ListedDay[];
}

/** Spark's longer names, such as `part-00000-tid-1.csv.gz`, are parts too. */
const PART = /\/part-[^/]*\.csv(\.gz)?$/;

export async function listPublishedCompanies(store: ObjectStore): Promise<CompanyId[]> {
  const folders = await Promise.all(
    ['', ...OUTPUT_TABLES.map((table) => `${table}/`)].map((prefix) => store.folders(prefix)),
  );
  const names = folders.flat().map((name) => name.replace(/^company_id=/, ''));
  return [...new Set(names)].filter(isCompanyId).sort(compareText);
}

/** A company's published days. With a range, only its months are listed, so history does not slow it. */
export async function listDays(store: ObjectStore, company: CompanyId, range?: DayRange): Promise<Listing> {
  const [records, ...layouts] = await Promise.all([
    listRecords(store, company, range),
    ...layoutSchema.options.map((layout) =>
      listFolders((prefix) => listMonths(store, prefix, range), company, layout),
    ),
  ]);
  const recorded = new Set(records.map(recordKey));
  const listed = layouts
    .flat()
    .filter(({ date }) => isIn(date, range))
    .map((day) => ({ ...day, hasRecord: recorded.has(recordKey(day)) }));
  const dates = new Set(listed.map(({ date }) => date));
  const all = await withSparkMarkers(store, listed);

  const finished = all.filter((day) => unmarked(day) === undefined);
  const latest = new Map(
    finished.sort((left, right) => publishedAt(left) - publishedAt(right)).map((day) => [day.date, day]),
  );
  return {
    days: [...latest.values()].sort((left, right) => compareText(left.date, right.date)),
    unfinished: all.flatMap((day) => {
      const table = unmarked(day);
      return table === undefined ? [] : [{ ...day, folder: dayFolder(table, day) }];
    }),
    deleted: records
      .filter(({ date }) => !dates.has(date))
      .map((day) => ({ ...day, hasRecord: true, folders: new Map() })),
  };
}

export async function listRecords(
  store: ObjectStore,
  company: CompanyId,
  range?: DayRange,
): Promise<DayAddress[]> {
  const records = await listMonths(store, `${RECORDS_FOLDER}${company}/`, range);
  return records
    .flatMap(({ key }) => addressOfRecord(key) ?? [])
    .filter((day) => day.company === company && isIn(day.date, range));
}

async function listMonths(store: ObjectStore, prefix: string, range?: DayRange): Promise<ObjectInfo[]> {
  const months = range ? [...new Set(daysIn(range).map((date) => date.slice(0, 7)))] : [''];
  return (await Promise.all(months.map((month) => store.list(prefix + month)))).flat();
}

function isIn(date: Day, range?: DayRange): boolean {
  return range === undefined || (date >= range.first && date <= range.last);
}

async function listFolders(
  list: (prefix: string) => Promise<ObjectInfo[]>,
  company: CompanyId,
  layout: Layout,
): Promise<Omit<ListedDay, 'hasRecord'>[]> {
  const listings = await Promise.all(OUTPUT_TABLES.map((table) => list(daysPrefix(table, company, layout))));
  const days = new Map<Day, Map<OutputTable, MarkedFolder>>();
  for (const [index, table] of OUTPUT_TABLES.entries()) {
    const start = daysPrefix(table, company, layout).length;
    const dateOf = ({ key }: ObjectInfo): string => /^([^/]+)\/[^/]+$/.exec(key.slice(start))?.[1] ?? '';
    for (const [date, files] of groupBy(listings[index] ?? [], dateOf)) {
      if (!daySchema.safeParse(date).success) continue;
      const marker = files.find(({ key }) => key.endsWith(`/${SUCCESS_MARKER}`));
      const folders = days.get(date) ?? new Map<OutputTable, MarkedFolder>();
      days.set(date, folders.set(table, { marker, parts: files.filter(({ key }) => PART.test(key)) }));
    }
  }
  return [...days].map(([date, folders]) => ({ company, date, layout, folders }));
}

/** Spark marks a partitioned table at its root only. That vouches for no day which hubscore has begun to write. */
async function withSparkMarkers(store: ObjectStore, days: readonly ListedDay[]): Promise<ListedDay[]> {
  const isSparks = (day: ListedDay): boolean =>
    day.layout === 'hive' &&
    !day.hasRecord &&
    [...day.folders.values()].every(
      ({ parts }) => parts.length > 0 && !parts.some(({ key }) => isOwnPart(key)),
    );
  if (!days.some(isSparks)) return [...days];
  const roots = await Promise.all(OUTPUT_TABLES.map((table) => store.stat(`${table}/${SUCCESS_MARKER}`)));
  return days.map((day) => {
    if (!isSparks(day)) return day;
    const folders = [...day.folders].map(
      ([table, { marker, parts }]) =>
        [table, { marker: marker ?? roots[OUTPUT_TABLES.indexOf(table)], parts }] as const,
    );
    return { ...day, folders: new Map(folders) };
  });
}

function unmarked({ folders }: ListedDay): OutputTable | undefined {
  return [...folders].find(([, { marker }]) => marker === undefined)?.[0];
}

/** Not by the marker, which for Spark is that of its latest day. */
function publishedAt({ folders }: ListedDay): number {
  return Math.max(
    0,
    ...[...folders.values()].flatMap(({ parts }) => parts.map(({ modified }) => modified.getTime())),
  );
}
