import { z } from 'zod';
import { waitForAll } from '../../concurrency.js';
import type { Day } from '../../days.js';
import { CompanyResults } from '../company-results.js';
import { DamagedDayError } from '../days/damage.js';
import { type DayFigures, dayFiguresSchema } from '../days/figures.js';
import { type ListedDay, listFolders, type Listing, listingOf, toListing } from '../days/list.js';
import type { PublishedPart, PublishedTable } from '../days/parts.js';
import type { PublishedDay } from '../days/published-day.js';
import { type DayRecord, readRecord, recordKey } from '../days/record.js';
import type { DayAddress } from '../layout.js';
import { stampOf } from '../stamp.js';
import { EVERY_DAYS_TABLE, type StoredTable } from '../tables.js';
import { IndexFile } from './index-files.js';
import { KeptFiles } from './kept-files.js';

const TREND = new IndexFile('trend', z.array(z.object({ files: z.string(), figures: dayFiguresSchema })));

/**
 * The reader for the steps of a run, whose calls must not grow with history. It lists the records and one table, and
 * finds the other parts by their record. So a missing file shows when it is read, and not when its day is opened.
 */
export class DailyResults extends CompanyResults {
  protected files = new KeptFiles(this.store);
  private listing?: Promise<Listing>;
  private readonly thorough = new CompanyResults(this.store, this.company);

  /** From the index, which is brought up to date for the days whose files are not those that it was made from. */
  override async readTrend(days: readonly ListedDay[]): Promise<(DayFigures | DamagedDayError)[]> {
    if (days.length === 0) return [];
    const [saved = [], stampOfFiles] = await waitForAll([TREND.read(this), this.stamper()]);
    const known = new Map(saved.map(({ files, figures }) => [files, figures]));
    const stamped = days.map((day) => ({ day, files: stampOfFiles(day) }));
    const unknown = stamped.filter(({ files }) => !known.has(files)).map(({ day }) => day);
    const read = new Map((await super.readTrend(unknown)).map((each) => [each.date, each]));
    const trend = stamped.flatMap(({ day, files }) => {
      const figures = known.get(files) ?? read.get(day.date);
      return figures ? { files, figures } : [];
    });
    const sound = trend.flatMap(({ files, figures }) =>
      figures instanceof DamagedDayError ? [] : { files, figures },
    );
    if (sound.length !== saved.length || sound.some(({ files }) => !known.has(files)))
      await TREND.write(this, sound);
    return trend.map(({ figures }) => figures);
  }

  /** Changes when a day is published, gains a gap, or goes. */
  async stamp(): Promise<string> {
    const [{ days, deleted }, stampOfFiles] = await waitForAll([this.list(), this.stamper()]);
    return stampOf([days.map(stampOfFiles), deleted]);
  }

  /** The stored bytes of a record or part that it has read, if they are few. */
  kept(key: string): Uint8Array | undefined {
    return this.files.get(key);
  }

  protected override async listMonthsOf(_dates: readonly Day[], first?: Day, last?: Day): Promise<Listing> {
    return listingOf(await (this.listing ??= this.listAll()), { first, last });
  }

  protected async listAll(): Promise<Listing> {
    const [folders, records] = await waitForAll([
      listFolders(this.store, this.company, '', [EVERY_DAYS_TABLE]),
      this.listRecords(),
    ]);
    return toListing(this.store, folders, records);
  }

  protected override readRecord(day: DayAddress): Promise<DayRecord> {
    return readRecord(this.store, day, this.files.read(recordKey(day)));
  }

  protected override findTable(
    _day: ListedDay,
    _table: StoredTable,
    parts: readonly PublishedPart[],
  ): PublishedTable {
    return { parts: parts.map((part) => ({ ...part, read: () => this.files.readPart(part.key) })) };
  }

  /** Only its folders tell which files such a day has. */
  protected override async openLegacy(day: ListedDay): Promise<PublishedDay> {
    const { days, unfinished } = await this.thorough.list({ first: day.date, last: day.date });
    if (days[0]) return this.thorough.open(days[0]);
    throw new DamagedDayError(day, `${this.store.url(unfinished[0]?.folder ?? '')} has no _SUCCESS`);
  }

  /** A day's stamp is of the versions of the files that its figures come from. */
  private async stamper(): Promise<(day: ListedDay) => string> {
    const records = new Map((await this.listRecordFiles()).map(({ key, version }) => [key, version]));
    return (day) =>
      stampOf([
        records.get(recordKey(day)),
        day.folders.get(EVERY_DAYS_TABLE)?.parts.map(({ key, version }) => [key, version]),
      ]);
  }
}
