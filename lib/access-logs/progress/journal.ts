import { isDeepStrictEqual } from 'node:util';
import { z } from 'zod';
import { readJson, writeJson } from '../../storage/content/json.js';
import { withLock } from '../../storage/lock.js';
import type { ObjectStore } from '../../storage/object-store.js';
import { LOGS_DATABASE } from '../tables/definitions.js';
import { type Page, readMarks, updateMarks } from './bookmarks.js';
import { markSchema } from './marks.js';

const JOURNAL_KEY = `${LOGS_DATABASE}/_journal.json`;

const journalSchema = z.object({
  version: z.literal(1),
  adds: z.array(z.string()),
  removes: z.array(z.string()),
  marks: z.record(z.string(), markSchema),
});
type Journal = z.infer<typeof journalSchema>;

/** Parquet files and the marks that account for them, which must change together or not at all. */
export interface Commit {
  readonly adds: ReadonlyMap<string, Uint8Array>;
  readonly removes: readonly string[];
  /** The marks from which reading started, and those at which it stopped. */
  readonly before: Readonly<Partial<Page>>;
  readonly after: Page;
}

/** Runs `work` with the log tables to itself, once what a crashed run left half done has been settled. */
export function withSettledTables<T>(
  lake: ObjectStore,
  work: (locked: ObjectStore) => Promise<T>,
): Promise<T> {
  return withLock(lake, LOGS_DATABASE, async (locked) => {
    if (await locked.stat(JOURNAL_KEY))
      await settle(locked, await readJson(locked, JOURNAL_KEY, journalSchema));
    return work(locked);
  });
}

/** Returns false, and changes nothing, if another run has read any of these files in the meantime. */
export function commit(lake: ObjectStore, { adds, removes, before, after }: Commit): Promise<boolean> {
  return withSettledTables(lake, async (locked) => {
    const urls = Object.keys(after);
    const current = await readMarks(locked, urls);
    if (urls.some((url) => !isDeepStrictEqual(current[url], before[url]))) return false;
    const journal: Journal = { version: 1, adds: [...adds.keys()], removes: [...removes], marks: after };
    await writeJson(locked, JOURNAL_KEY, journal);
    for (const [key, bytes] of adds) await locked.write(key, bytes);
    await complete(locked, journal);
    return true;
  });
}

/** The last file to be written is the point of no return. Short of it the commit is undone, and past it finished. */
async function settle(lake: ObjectStore, journal: Journal): Promise<void> {
  const last = journal.adds.at(-1);
  if (last === undefined || (await lake.stat(last))) return complete(lake, journal);
  await lake.remove(journal.adds);
  await lake.remove([JOURNAL_KEY]);
}

async function complete(lake: ObjectStore, { removes, marks }: Journal): Promise<void> {
  await lake.remove(removes);
  await updateMarks(lake, marks);
  await lake.remove([JOURNAL_KEY]);
}
