import pMap from 'p-map';
import type { CompanyId } from '../companies/company-id.js';
import { addDays, type Day, type DayRange, daysBefore, daysIn, monthOf } from '../days.js';
import { InputError, orError } from '../errors.js';
import type { Marks } from '../scoring/query/marks.js';
import type { ObjectInfo, ObjectStore } from '../storage/object-store.js';
import { DamagedDayError } from './days/damage.js';
import { type DayFigures, readFigures } from './days/figures.js';
import {
  type DayFolders,
  type ListedDay,
  listFolders,
  type Listing,
  listingOf,
  toListing,
} from './days/list.js';
import { findParts, type PublishedPart, type PublishedTable } from './days/parts.js';
import { PublishedDay } from './days/published-day.js';
import { type DayRecord, readRecord, recordedDays, recordKey, recordsFolder } from './days/record.js';
import { describeFolder } from './describe-folder.js';
import { type DayAddress, dayFolder } from './layout.js';
import { LegacyDay } from './legacy/legacy-day.js';
import { hasNoReport } from './legacy/legacy-files.js';
import { UnfollowedDay } from './legacy/unfollowed-day.js';
import { STORED_TABLES, type StoredTable } from './tables.js';

const DAYS_AT_ONCE = 16;

/**
 * The one reader of a company's published days. It lists each folder at most once, and so shows the days as they
 * were then: make one for each piece of work, and under the company's lock for work that publishes.
 */
export class CompanyResults {
  /** Given if it sees only some accounts. */
  readonly scope?: readonly string[];
  private recordFiles?: Promise<ObjectInfo[]>;
  private records?: Promise<DayAddress[]>;
  private readonly lastRecords = new Map<DayAddress, Promise<DayRecord | undefined>>();
  /** By month, or all of them under the empty text. */
  private readonly folders = new Map<string, Promise<DayFolders[]>>();

  constructor(
    readonly store: ObjectStore,
    readonly company: CompanyId,
  ) {}

  /** The days that have a record, oldest first, whatever became of their files. */
  listRecords(): Promise<DayAddress[]> {
    return (this.records ??= this.listRecordFiles().then((files) => recordedDays(files, this.company)));
  }

  /** With both ends given, only the folders of those months are listed, so history does not slow it. */
  list({ first, last }: Partial<DayRange> = {}): Promise<Listing> {
    return this.listMonthsOf(first && last ? daysIn({ first, last }) : [''], first, last);
  }

  /** The latest `count` dates before this one that have anything. Only their months are listed. */
  async listBefore(date: Day, count: number): Promise<Listing> {
    const week = daysBefore(date, 7);
    const latest = (days: readonly DayAddress[]): Day[] =>
      [...new Set(days.map((day) => day.date))]
        .filter((each) => each < date)
        .sort()
        .slice(-count);
    // A day that has lost its record shows only by its folders.
    const [records, recent] = await Promise.all([this.listRecords(), this.list(week)]);
    const dates = latest([...records, ...recent.all]);
    return this.listMonthsOf(dates, dates[0] ?? date, week.last);
  }

  /** Whether anything of that date is there, if only its record. */
  async has(date: Day): Promise<boolean> {
    return (await this.list()).all.some((day) => day.date === date);
  }

  /** The day of that date, or else the newest, with every file checked. */
  async day(date?: Day): Promise<PublishedDay> {
    const { store, company } = this;
    const { days, unfinished, deleted } = await this.list();
    const listed = date === undefined ? days.at(-1) : days.find((each) => each.date === date);
    if (listed) return this.openChecked(listed);
    if (unfinished.some((each) => each.date === date))
      throw new InputError(
        `${company} has no result for ${date ?? ''} just now: another run is publishing it, or died doing so`,
      );
    const lost = deleted.find((each) => each.date === date);
    if (lost)
      throw new InputError(
        `${company} has no result for ${lost.date}: its files are gone. Run that date again, or delete ${store.url(recordKey(lost))}`,
      );
    throw new InputError(
      days[0]
        ? `${company} has no result for ${date ?? ''}; its results run from ${days[0].date} to ${days.at(-1)?.date ?? ''}`
        : `${store.url('')} has no published day of ${company}. ${await describeFolder(store)}`,
    );
  }

  /** The day before a date is the newest earlier one that is not damaged. `damaged` has those passed over. */
  async dayBefore<T>(
    date: Day,
    read: (day: PublishedDay) => Promise<T> | T,
    oldest?: Day,
  ): Promise<{ found: T | undefined; damaged: DamagedDayError[] }> {
    const damaged: DamagedDayError[] = [];
    for (const listed of (await this.list({ first: oldest })).days.toReversed()) {
      if (listed.date >= date) continue;
      const found = await orError(this.openChecked(listed).then(read), DamagedDayError);
      if (!(found instanceof DamagedDayError)) return { found, damaged };
      damaged.push(found);
    }
    return { found: undefined, damaged };
  }

  /** Reads a day's record, and checks that none of its files is missing. */
  async open(listed: ListedDay): Promise<PublishedDay> {
    const record = listed.hasRecord ? await this.readRecord(listed) : undefined;
    if (record?.parts === undefined) return this.openLegacy(listed, record);
    const tables = new Map<StoredTable, PublishedTable>();
    for (const table of STORED_TABLES) {
      const parts = record.parts[table]?.map((part) => ({
        key: dayFolder(table, listed) + part.name,
        listed: part,
      }));
      if (parts) tables.set(table, this.findTable(listed, table, parts));
    }
    return tables.has('failing_resources') && !tables.has('failure_changes')
      ? new UnfollowedDay(this, this.store, listed, record, tables)
      : new PublishedDay(this.store, listed, record, tables);
  }

  /** What a trend shows of each of these days, or why it cannot. */
  readTrend(days: readonly ListedDay[]): Promise<(DayFigures | DamagedDayError)[]> {
    const read = async (listed: ListedDay): Promise<DayFigures> => {
      const day = await this.open(listed);
      await day.checkRules();
      return readFigures(day);
    };
    return pMap(days, (day) => orError(read(day), DamagedDayError), { concurrency: DAYS_AT_ONCE });
  }

  async openChecked(listed: ListedDay): Promise<PublishedDay> {
    const day = await this.open(listed);
    await day.check();
    return day;
  }

  /** Undefined if the day has no record, or a damaged one. */
  async readRecordIfAny(day: DayAddress): Promise<DayRecord | undefined> {
    if (!(await this.listRecords()).some((each) => recordKey(each) === recordKey(day))) return undefined;
    const record = await orError(this.readRecord(day), DamagedDayError);
    return record instanceof DamagedDayError ? undefined : record;
  }

  /** That of the newest day up to this date which has one, unless it is damaged. */
  async readLastRecord(last: Day): Promise<DayRecord | undefined> {
    const day = (await this.listRecords()).findLast(({ date }) => date <= last);
    if (day === undefined) return undefined;
    const record = this.lastRecords.get(day) ?? this.readRecordIfAny(day);
    this.lastRecords.set(day, record);
    return record;
  }

  /** Which marks the query has to give, for the failures of the day before this date to be followed. */
  async marksToFollow(date: Day): Promise<Marks> {
    if (!(await this.listRecords()).some((day) => day.date < date)) return 'resources';
    const before = await this.readLastRecord(addDays(date, -1));
    return before?.resources?.has_former_ids === false ? 'resources' : 'findings';
  }

  /** Whether `hubscore score` wrote the day, which alone scores with no window. */
  async isFromScore(day: DayAddress): Promise<boolean> {
    const record = await this.readRecordIfAny(day);
    if (record === undefined) return false;
    return record.parts ? record.window_days === null : hasNoReport(this.store, day.date);
  }

  protected listRecordFiles(): Promise<ObjectInfo[]> {
    return (this.recordFiles ??= this.store.list(recordsFolder(this.company)));
  }

  protected readRecord(day: DayAddress): Promise<DayRecord> {
    return readRecord(this.store, day);
  }

  protected findTable(day: ListedDay, table: StoredTable, parts: readonly PublishedPart[]): PublishedTable {
    return findParts(this.store, day, table, parts);
  }

  protected openLegacy(listed: ListedDay, record: DayRecord | undefined): Promise<PublishedDay> {
    return Promise.resolve(new LegacyDay(this, listed, record));
  }

  protected async listMonthsOf(dates: readonly Day[], first?: Day, last?: Day): Promise<Listing> {
    const months = this.folders.has('') ? [''] : new Set(dates.map(monthOf));
    const [records, ...folders] = await Promise.all([
      this.listRecords(),
      ...[...months].map((month) => this.foldersOf(month)),
    ]);
    return listingOf(await toListing(this.store, folders.flat(), records), { first, last });
  }

  private foldersOf(month: string): Promise<DayFolders[]> {
    const folders = this.folders.get(month) ?? listFolders(this.store, this.company, month);
    this.folders.set(month, folders);
    return folders;
  }
}
