import { InputError, orDamage } from '../../errors.js';
import type { ObjectInfo, ObjectStore } from '../../storage/object-store.js';
import { type DayAddress, dayFolder, isOwnPart, partName } from '../layout.js';
import { OUTPUT_TABLES, type OutputTable, SCORE_TABLES } from '../tables.js';
import type { ListedDay } from './list.js';
import { ASSUMED_RECORD, type DayRecord, readRecord } from './record.js';

export interface PublishedPart {
  readonly key: string;
  /** What the day's record says of it, if that lists its parts. */
  readonly listed?: { readonly rows: number; readonly sha256: string };
}

export interface PublishedTable {
  readonly marker: ObjectInfo;
  readonly parts: readonly PublishedPart[];
}

/** A day whose record has been read, and whose parts are all there. */
export interface PublishedDay extends DayAddress {
  readonly record: DayRecord;
  readonly tables: ReadonlyMap<OutputTable, PublishedTable>;
}

/** Opens a day for `read`. Damage that either meets is an `InputError` which names the day and what to do. */
export async function withDay<T>(
  store: ObjectStore,
  listed: ListedDay,
  read: (day: PublishedDay) => Promise<T>,
): Promise<T> {
  const result = await orDamage(openDay(store, listed).then(read));
  if (!(result instanceof InputError)) return result;
  throw new InputError(
    `The results of ${listed.company} for ${listed.date} are damaged: ${result.message}. Restore the files, or run that date again`,
  );
}

/** Decides which files are the day's, and checks that none is missing or empty. */
async function openDay(store: ObjectStore, listed: ListedDay): Promise<PublishedDay> {
  const { company, date, layout, folders } = listed;
  const record = listed.hasRecord ? await readRecord(store, listed) : ASSUMED_RECORD;
  const tables = new Map<OutputTable, PublishedTable>();
  for (const table of expectedTables(listed, record)) {
    const [folder, { marker, parts: files = [] } = {}] = [dayFolder(table, listed), folders.get(table)];
    if (marker === undefined) throw new InputError(`${store.url(folder)} is missing`);
    const wanted: { name: string; listed?: PublishedPart['listed'] }[] =
      record.parts?.[table]?.map(({ name, ...figures }) => ({ name, listed: figures })) ??
      namesFound(isOwnDay(listed) ? files.filter(({ key }) => isOwnPart(key)) : files, folder);
    const parts = wanted.map(({ name, ...rest }) => {
      // Unpacking a part, or packing it, leaves it the same part.
      const key = folder + name;
      const file =
        files.find((each) => each.key === key) ?? files.find((each) => plain(each.key) === plain(key));
      if (file === undefined) throw new InputError(`${store.url(key)} is missing`);
      // Spark may leave a plain part of no bytes for a task that had no rows.
      if (file.size === 0 && (isOwnPart(key) || key.endsWith('.gz')))
        throw new InputError(`${store.url(file.key)} is empty`);
      return { key: file.key, ...rest };
    });
    if (parts.length === 0) throw new InputError(`${store.url(folder)} has _SUCCESS but no part files`);
    tables.set(table, { marker, parts });
  }
  return { company, date, layout, record, tables };
}

/**
 * Beside a record with no list of parts, a `company_summary` is left over from an earlier run. Only such a
 * list can vouch for `failing_resources`, which may be of any length.
 */
function expectedTables(listed: ListedDay, { parts }: DayRecord): OutputTable[] {
  if (parts) return OUTPUT_TABLES.filter((table) => table in parts);
  return SCORE_TABLES.filter((table) =>
    table === 'company_summary'
      ? !listed.hasRecord && listed.folders.has(table)
      : table === 'account_compliance_summary' || isOwnDay(listed) || listed.folders.has(table),
  );
}

function isOwnDay({ hasRecord, folders }: ListedDay): boolean {
  return hasRecord || folders.has('control_status');
}

/** Each part once, though `gunzip -k` has left it twice. hubscore numbers its own without holes. */
function namesFound(files: readonly ObjectInfo[], folder: string): { name: string }[] {
  const names = [...new Map(files.map(({ key }) => [plain(key), key.slice(folder.length)])).values()];
  const isOwn = files.every(({ key }) => isOwnPart(key));
  return names.map((name, index) => ({
    name: isOwn ? partName(index, name.endsWith('.gz') ? 'gzip' : 'none') : name,
  }));
}

function plain(key: string): string {
  return key.replace(/\.gz$/, '');
}
