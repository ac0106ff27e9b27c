import pLimit from 'p-limit';
import { waitForAll } from '../../concurrency.js';
import { gunzipBuffer } from '../../storage/content/gzip-buffer.js';
import { jsonLine } from '../../storage/content/json.js';
import type { Body, ObjectStore, PreparedWrite } from '../../storage/object-store.js';
import { type DayAddress, dayFolder, type DayTarget, partName, SUCCESS_MARKER } from '../layout.js';
import { STORED_TABLES } from '../tables.js';
import type { DayFiles } from './files.js';
import { type DayRecord, recordKey } from './record.js';

/** A plain part is some 25 MB while it is being written. */
const WRITES_AT_ONCE = { gzip: 16, none: 2 };

/** What a day's record says beyond its files. */
export type DayFacts = Required<
  Pick<DayRecord, 'rules' | 'window_days' | 'has_controls_table' | 'caveats' | 'gaps'>
> &
  Pick<DayRecord, 'stale_hours' | 'accounts' | 'resources'>;

/**
 * Replaces a day's folders and its record. The caller holds the company's lock.
 *
 * Stores are atomic per key only, so the order is the guarantee: every marker goes before any file
 * changes, and none returns until all have. Wherever this stops, marked folders hold one run's files.
 * All is prepared first, so that a full disk stops it while the earlier day still stands.
 * `aroundSwap` is handed the part that changes anything, and the record that it will write.
 */
export async function publish(
  store: ObjectStore,
  day: DayTarget,
  { parts, coverage }: DayFiles,
  facts: DayFacts,
  aroundSwap: (swap: () => Promise<void>, record: DayRecord) => Promise<void> = (swap) => swap(),
): Promise<void> {
  const { compression } = day;
  const tables = STORED_TABLES.flatMap((table) => (parts[table] ? [[table, parts[table]] as const] : []));
  const listed = Object.fromEntries(
    tables.map(([table, own]) => [
      table,
      own.map(({ rows, sha256 }, index) => ({ name: partName(index, compression), rows, sha256 })),
    ]),
  );
  const record: DayRecord = {
    version: 1,
    company_id: day.company,
    date: day.date,
    ...facts,
    parts: listed,
    coverage,
  };
  const files = new Map<string, Body>([[recordKey(day), jsonLine(record)]]);
  for (const [table, own] of tables) {
    for (const [index, { gzipped }] of own.entries()) {
      const key = dayFolder(table, day) + partName(index, compression);
      files.set(key, compression === 'gzip' ? gzipped : gunzipBuffer(gzipped));
    }
  }
  // A table that this run leaves out is cleared too.
  const folders = STORED_TABLES.map((table) => dayFolder(table, day));
  const oldMarkers = folders.map((folder) => folder + SUCCESS_MARKER);
  const markers = tables.map(([table]) => dayFolder(table, day) + SUCCESS_MARKER);

  const inTurn = pLimit(WRITES_AT_ONCE[compression]);
  const commit = (writes: readonly PreparedWrite[]): Promise<unknown> =>
    waitForAll(writes.map((write) => inTurn(() => write.commit())));
  const fileWrites: PreparedWrite[] = [];
  const markerWrites: PreparedWrite[] = [];
  const swap = async (): Promise<void> => {
    const [present] = await waitForAll([
      waitForAll(folders.map((folder) => store.list(folder))),
      store.remove(oldMarkers),
    ]);
    await commit(fileWrites);
    // What seems to be in a local subfolder may be anywhere, behind a link.
    const isOwn = (key: string): boolean =>
      !store.isLocal || folders.includes(key.slice(0, key.lastIndexOf('/') + 1));
    const keys = present.flat().map(({ key }) => key);
    await store.remove(keys.filter((key) => isOwn(key) && !files.has(key) && !oldMarkers.includes(key)));
    await commit(markerWrites);
  };
  try {
    for (const [key, body] of files) fileWrites.push(await store.prepare(key, body));
    for (const marker of markers) markerWrites.push(await store.prepare(marker, ''));
    await aroundSwap(swap, record);
  } finally {
    await Promise.allSettled([...fileWrites, ...markerWrites].map((write) => write.discard()));
  }
}

/** The markers go first and the record last, so that what is left at any point is no day, and still shows. The caller holds the lock. */
export async function unpublish(store: ObjectStore, day: DayAddress): Promise<void> {
  const folders = STORED_TABLES.map((table) => dayFolder(table, day));
  await store.remove(folders.map((folder) => folder + SUCCESS_MARKER));
  for (const folder of folders) await store.remove((await store.list(folder)).map(({ key }) => key));
  await store.remove([recordKey(day)]);
}
