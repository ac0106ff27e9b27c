import { createHash } from 'node:crypto';
import { InputError } from '../../errors.js';
import { gunzipIfNeeded } from '../../storage/content/streams.js';
import type { Bytes, ObjectInfo, ObjectStore } from '../../storage/object-store.js';
import { counted } from '../../wording.js';
import { dayFolder, isOwnPart } from '../layout.js';
import type { StoredTable } from '../tables.js';
import { DamagedDayError } from './damage.js';
import type { ListedDay } from './list.js';

export interface PublishedPart {
  readonly key: string;
  /** What the day's record says of it, if that lists its parts. */
  readonly listed?: { readonly rows: number; readonly sha256: string };
  /** In place of the store's own. */
  readonly read?: () => Bytes;
}

export interface PublishedTable {
  /** Absent if its folder was not listed. */
  readonly marker?: ObjectInfo;
  readonly parts: readonly PublishedPart[];
}

/** Finds the files of a table's parts, and checks that none is missing or empty. */
export function findParts(
  store: ObjectStore,
  day: ListedDay,
  table: StoredTable,
  expected: readonly PublishedPart[],
): PublishedTable {
  const damage = (key: string, what: string): Error => new DamagedDayError(day, `${store.url(key)} ${what}`);
  const { marker, parts: files = [] } = day.folders.get(table) ?? {};
  if (marker === undefined) throw damage(dayFolder(table, day), 'is missing');
  if (expected.length === 0) throw damage(dayFolder(table, day), 'has _SUCCESS but no part files');
  const parts = expected.map(({ key, listed }) => {
    const file =
      files.find((each) => each.key === key) ?? files.find((each) => plainKey(each.key) === plainKey(key));
    if (file === undefined) throw damage(key, 'is missing');
    // Spark may leave a plain part of no bytes for a task that had no rows.
    if (file.size === 0 && (isOwnPart(key) || key.endsWith('.gz'))) throw damage(file.key, 'is empty');
    return { key: file.key, listed };
  });
  return { marker, parts };
}

/** Unpacking a part, or packing it, leaves it the same part. */
export function plainKey(key: string): string {
  return key.replace(/\.gz$/, '');
}

/** A part's text. Ends with an error unless it has the hash that the day's record gives. */
export async function* partText(store: ObjectStore, { key, listed, read }: PublishedPart): Bytes {
  const hash = createHash('sha256');
  for await (const chunk of gunzipIfNeeded(read?.() ?? store.read(key), store.url(key))) {
    hash.update(chunk);
    yield chunk;
  }
  if (listed && hash.digest('hex') !== listed.sha256) {
    throw new InputError(
      `${store.url(key)} has changed since it was published with ${counted(listed.rows, 'row')}`,
    );
  }
}
