import { isDeepStrictEqual } from 'node:util';
import { groupBy } from '../../collections.js';
import type { StoredFile } from '../../storage/input-file.js';
import type { ObjectStore } from '../../storage/object-store.js';
import { pageKeyOf, readPage, writePage } from './bookmarks.js';
import { withSettledTables } from './journal.js';
import { followRotation } from './rotation.js';

/** About a million lines, which makes Parquet files of a good size and takes a Lambda about a minute. */
export const BATCH_TEXT_BYTES = 512 * 1024 * 1024;
const MOST_FILES_PER_BATCH = 5_000;
const USUAL_COMPRESSION = 8;

/** The files that are new, or have changed since they were read. */
export function findPending(lake: ObjectStore, files: readonly StoredFile[]): Promise<StoredFile[]> {
  const listed = new Set(files.map(({ name }) => name));
  return withSettledTables(lake, async (locked) => {
    const allPending: StoredFile[][] = [];
    for (const [key, together] of groupBy(files, ({ name }) => pageKeyOf(name))) {
      const page = await readPage(locked, key);
      const pending = together.filter(({ name, version }) => page[name]?.done !== version);
      const followed = pending.length > 0 ? await followRotation(page, pending, listed) : page;
      if (!isDeepStrictEqual(followed, page)) await writePage(locked, key, followed);
      allPending.push(pending);
    }
    return allPending.flat();
  });
}

/** How much text a file is likely to hold. Only the size of batches depends on the guess. */
export function textBytesOf({ key, size }: StoredFile): number {
  return /\.(gz|zip)$/i.test(key) ? size * USUAL_COMPRESSION : size;
}

/** Keeps the files in order, so that a batch spans few days and so gives few files. */
export function intoBatches(files: readonly StoredFile[], mostBytes = BATCH_TEXT_BYTES): StoredFile[][] {
  const batches: StoredFile[][] = [];
  let bytes = 0;
  for (const file of files) {
    const current = batches.at(-1);
    bytes += textBytesOf(file);
    if (current && bytes <= mostBytes && current.length < MOST_FILES_PER_BATCH) {
      current.push(file);
    } else {
      batches.push([file]);
      bytes = textBytesOf(file);
    }
  }
  return batches;
}
