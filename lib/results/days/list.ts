import { compareText, groupBy } from '../../collections.js';
import { type CompanyId, isRealCompany } from '../../companies/company-id.js';
import type { Day, DayRange } from '../../days.js';
import type { ObjectInfo, ObjectStore } from '../../storage/object-store.js';
import { daySchema } from '../../validation.js';
import {
  type DayAddress,
  dayFolder,
  daysPrefix,
  type Layout,
  layoutSchema,
  SUCCESS_MARKER,
} from '../layout.js';
import { withSparkMarkers } from '../legacy/legacy-files.js';
import { SCORE_TABLES, STORED_TABLES, type StoredTable } from '../tables.js';
import { recordKey } from './record.js';

interface MarkedFolder {
  /** Undefined while the folder is unfinished. */
  readonly marker: ObjectInfo | undefined;
  readonly parts: readonly ObjectInfo[];
}

export interface DayFolders extends DayAddress {
  readonly folders: ReadonlyMap<StoredTable, MarkedFolder>;
}

/** A day as the listings show it. No file of it has been read. */
export interface ListedDay extends DayFolders {
  readonly hasRecord: boolean;
}

export interface Listing {
  /** Oldest first. Where both layouts have a day, the one published last counts. */
  readonly days: readonly ListedDay[];
  /** Of days that are being published, or whose run died. */
  readonly unfinished: readonly (ListedDay & { readonly folder: string })[];
  /** Of which only the record is left. Old days may well have been deleted on purpose. */
  readonly deleted: readonly DayAddress[];
  /** All three kinds, in that order. */
  readonly all: readonly DayAddress[];
}

/** How many published days are searched for one that can say what failed. */
export const MOST_DAYS_LOOKED_BACK = 30;

/** Spark's longer names, such as `part-00000-tid-1.csv.gz`, are parts too. */
const PART = /\/part-[^/]*\.csv(\.gz)?$/;

export async function listPublishedCompanies(store: ObjectStore): Promise<CompanyId[]> {
  const folders = await Promise.all(
    ['', ...SCORE_TABLES.map((table) => `${table}/`)].map((prefix) => store.folders(prefix)),
  );
  const names = folders.flat().map((name) => name.replace(/^company_id=/, ''));
  return [...new Set(names)].filter(isRealCompany).sort(compareText);
}

/** The folders of a company's days whose dates start with `month`, which may be empty, in both layouts. */
export async function listFolders(
  store: ObjectStore,
  company: CompanyId,
  month: string,
  tables: readonly StoredTable[] = STORED_TABLES,
): Promise<DayFolders[]> {
  const listLayout = async (layout: Layout): Promise<DayFolders[]> => {
    const listings = await Promise.all(
      tables.map((table) => store.list(daysPrefix(table, company, layout) + month)),
    );
    const days = new Map<Day, Map<StoredTable, MarkedFolder>>();
    for (const [index, table] of tables.entries()) {
      const start = daysPrefix(table, company, layout).length;
      const dateOf = ({ key }: ObjectInfo): string => /^([^/]+)\/[^/]+$/.exec(key.slice(start))?.[1] ?? '';
      for (const [date, files] of groupBy(listings[index] ?? [], dateOf)) {
        if (!daySchema.safeParse(date).success) continue;
        const marker = files.find(({ key }) => key.endsWith(`/${SUCCESS_MARKER}`));
        const folders = days.get(date) ?? new Map<StoredTable, MarkedFolder>();
        days.set(date, folders.set(table, { marker, parts: files.filter(({ key }) => PART.test(key)) }));
      }
    }
    return [...days].map(([date, folders]) => ({ company, date, layout, folders }));
  };
  return (await Promise.all(layoutSchema.options.map(listLayout))).flat();
}

/** Tells from their folders and records which days are published. */
export async function toListing(
  store: ObjectStore,
  folders: readonly DayFolders[],
  records: readonly DayAddress[],
): Promise<Listing> {
  const recorded = new Set(records.map(recordKey));
  const dates = new Set(folders.map(({ date }) => date));
  const listed = await withSparkMarkers(
    store,
    folders.map((day) => ({ ...day, hasRecord: recorded.has(recordKey(day)) })),
  );
  const finished = listed.filter((day) => unmarked(day) === undefined);
  const latest = new Map(
    finished.sort((left, right) => publishedAt(left) - publishedAt(right)).map((day) => [day.date, day]),
  );
  const days = [...latest.values()].sort((left, right) => compareText(left.date, right.date));
  const unfinished = listed.flatMap((day) => {
    const table = unmarked(day);
    return table === undefined ? [] : [{ ...day, folder: dayFolder(table, day) }];
  });
  const deleted = records.filter(({ date }) => !dates.has(date));
  return listingOf({ days, unfinished, deleted });
}

/** With only the days in the range. */
export function listingOf(whole: Omit<Listing, 'all'>, { first, last }: Partial<DayRange> = {}): Listing {
  const isWanted = ({ date }: DayAddress): boolean => date >= (first ?? date) && date <= (last ?? date);
  const days = whole.days.filter(isWanted);
  const unfinished = whole.unfinished.filter(isWanted);
  const deleted = whole.deleted.filter(isWanted);
  return { days, unfinished, deleted, all: [...days, ...unfinished, ...deleted] };
}

function unmarked({ folders }: ListedDay): StoredTable | undefined {
  return [...folders].find(([, { marker }]) => marker === undefined)?.[0];
}

/** Not by the marker, which for Spark is that of its latest day. */
function publishedAt({ folders }: ListedDay): number {
  return Math.max(
    0,
    ...[...folders.values()].flatMap(({ parts }) => parts.map(({ modified }) => modified.getTime())),
  );
}
