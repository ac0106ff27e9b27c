import { compareText, groupBy } from '../../collections.js';
import type { Day } from '../../days.js';
import { type CompanyId, isCompanyId } from '../../findings/company-id.js';
import type { ObjectInfo, ObjectStore } from '../../storage/object-store.js';
import { daySchema } from '../../validation.js';
import {
  companyFolder,
  type DayAddress,
  dayFolder,
  type Layout,
  layoutSchema,
  SUCCESS_MARKER,
} from '../layout.js';
import { OUTPUT_TABLES, type OutputTable } from '../tables.js';

export interface PublishedFolder {
  readonly marker: ObjectInfo;
  readonly parts: readonly ObjectInfo[];
}

export interface PublishedDay extends DayAddress {
  /** The folders that have `_SUCCESS`. The Databricks job wrote no `control_status`. */
  readonly tables: Readonly<Partial<Record<OutputTable, PublishedFolder>>>;
  /** The folders that have files but no `_SUCCESS`. */
  readonly unfinished: readonly string[];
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

/** A company's days, oldest first. Where both layouts have a day, the one published last counts. */
export async function listDays(store: ObjectStore, company: CompanyId): Promise<PublishedDay[]> {
  const all = await Promise.all(layoutSchema.options.map((layout) => listInLayout(store, company, layout)));
  const byPublication = all.flat().sort((left, right) => publishedAt(left) - publishedAt(right));
  const days = new Map(byPublication.map((day) => [day.date, day]));
  return [...days.values()].sort((left, right) => compareText(left.date, right.date));
}

async function listInLayout(store: ObjectStore, company: CompanyId, layout: Layout): Promise<PublishedDay[]> {
  const days = new Map<
    Day,
    { tables: Partial<Record<OutputTable, PublishedFolder>>; unfinished: string[] }
  >();
  for (const table of OUTPUT_TABLES) {
    for (const [date, files] of await filesByDay(store, companyFolder(table, company, layout))) {
      const day = days.get(date) ?? { tables: {}, unfinished: [] };
      days.set(date, day);
      const folder = dayFolder(table, { company, date, layout });
      const marker = files.find(({ key }) => key === folder + SUCCESS_MARKER);
      if (marker) day.tables[table] = { marker, parts: files.filter(({ key }) => PART.test(key)) };
      else day.unfinished.push(folder);
    }
  }
  return [...days].map(([date, day]) => ({ company, date, layout, ...day }));
}

async function filesByDay(store: ObjectStore, prefix: string): Promise<[Day, ObjectInfo[]][]> {
  const folderOf = ({ key }: ObjectInfo): string =>
    /^(?:date=)?([^/]+)\/[^/]+$/.exec(key.slice(prefix.length))?.[1] ?? '';
  return [...groupBy(await store.list(prefix), folderOf)].filter(
    ([date]) => daySchema.safeParse(date).success,
  );
}

function publishedAt({ tables }: PublishedDay): number {
  return Math.max(0, ...Object.values(tables).map(({ marker }) => marker.modified.getTime()));
}
