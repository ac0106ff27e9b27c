import { isDeepStrictEqual } from 'node:util';
import pMap from 'p-map';
import type { StoredFile } from '../../storage/input-file.js';
import { isUrl } from '../../storage/location.js';
import type { ObjectStore } from '../../storage/object-store.js';
import { type BookmarkPages, BOOKMARKS_FOLDER, isDone, markIn, pageKeyOf, readPage } from './bookmarks.js';
import { FirstReaderReview } from './first-reader.js';
import { followRotation } from './rotation.js';
import { replacePages, withRecoveredTables } from './transaction.js';

/** The files that are new, have changed since they were read, or have lines that `type` may read. */
export function findPending(
  lake: ObjectStore,
  files: readonly StoredFile[],
  type?: string,
): Promise<StoredFile[]> {
  const listed = new Set(files.map(({ name }) => name));
  return withRecoveredTables(lake, async (locked) => {
    const stored: BookmarkPages = new Map();
    await readPages(locked, [...listed].map(pageKeyOf), stored);
    const isSettled = ({ name, version }: StoredFile): boolean => {
      const mark = markIn(stored, name);
      return isDone(mark, version, type) && mark?.reader !== undefined;
    };
    // A local file may have come from any folder.
    if (files.some((file) => !isUrl(file.name) && !isSettled(file))) {
      const keys = (await locked.list(BOOKMARKS_FOLDER)).map(({ key }) => key);
      await readPages(
        locked,
        keys.filter((key) => /\/\w{32}\.json$/.test(key)),
        stored,
      );
    }

    const pages: BookmarkPages = new Map([...stored].map(([key, page]) => [key, { ...page }]));
    const pending = (): StoredFile[] =>
      files.filter(({ name, version }) => !isDone(markIn(pages, name), version, type));
    const review = new FirstReaderReview(locked, pages);
    let changed = pending();
    do {
      await followRotation(pages, changed, listed);
      changed = await review.reopen(files);
    } while (changed.length > 0);

    await replacePages(
      locked,
      [...pages].filter(([key, page]) => !isDeepStrictEqual(page, stored.get(key))),
    );
    return pending();
  });
}

async function readPages(lake: ObjectStore, keys: readonly string[], into: BookmarkPages): Promise<void> {
  const missing = [...new Set(keys)].filter((key) => !into.has(key));
  const pages = await pMap(missing, async (key) => [key, await readPage(lake, key)] as const, {
    concurrency: 8,
  });
  for (const [key, page] of pages) into.set(key, page);
}
