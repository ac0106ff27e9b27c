import type { RuleSetName } from '../../scoring/rules.js';
import { bytesOf, gunzip } from '../../storage/content/streams.js';
import type { ObjectStore } from '../../storage/object-store.js';
import { type Compression, type DayAddress, dayFolder, partName, SUCCESS_MARKER } from '../layout.js';
import { OUTPUT_TABLES } from '../tables.js';
import type { TableParts } from './files.js';
import { recordRules } from './record.js';

/**
 * Replaces a day's three folders. The caller holds the company's lock.
 *
 * Stores are atomic per key only, so the order is the guarantee: every marker goes before any file
 * changes, and none returns until all have. Wherever this stops, marked folders hold one run's files.
 */
export async function publish(
  store: ObjectStore,
  day: DayAddress,
  job: { readonly rules: RuleSetName; readonly compression: Compression },
  parts: TableParts,
): Promise<void> {
  const markers = OUTPUT_TABLES.map((table) => dayFolder(table, day) + SUCCESS_MARKER);
  await store.remove(markers);
  await recordRules(store, day, job.rules);
  for (const table of OUTPUT_TABLES) {
    await replaceFolder(store, dayFolder(table, day), parts[table], job.compression);
  }
  for (const marker of markers) await store.write(marker, '');
}

async function replaceFolder(
  store: ObjectStore,
  folder: string,
  parts: readonly Buffer[],
  compression: Compression,
): Promise<void> {
  const stale = new Set((await store.list(folder)).map(({ key }) => key));
  for (const [index, part] of parts.entries()) {
    const key = folder + partName(index, compression);
    await store.write(key, compression === 'gzip' ? part : gunzip(bytesOf(part), key));
    stale.delete(key);
  }
  await store.remove([...stale]);
}
