import { isDeepStrictEqual } from 'node:util';
import { groupBy } from '../../collections.js';
import type { StoredFile } from '../../storage/input-file.js';
import type { ObjectStore } from '../../storage/object-store.js';
import { pageKeyOf, readPage, writePage } from './bookmarks.js';
import { followRotation } from './rotation.js';
import { withSettledTables } from './transaction.js';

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
