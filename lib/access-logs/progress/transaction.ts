import { createHash } from 'node:crypto';
import { isDeepStrictEqual } from 'node:util';
import { z } from 'zod';
import { findJson, writeJson } from '../../storage/content/json.js';
import { withLock } from '../../storage/lock.js';
import type { ObjectStore } from '../../storage/object-store.js';
import { addResults, emptyResult, tooEarlyWarnings } from '../conversion-result.js';
import { LOGS_DATABASE } from '../tables/definitions.js';
import { LogOutput } from '../tables/parquet-files.js';
import {
  type BookmarkPage,
  type Mark,
  markSchema,
  readMarks,
  updateMarks,
  versionSchema,
  writePage,
} from './bookmarks.js';

const MOST_PARQUET_BYTES = 128 * 1024 * 1024;

const JOURNAL_KEY = `${LOGS_DATABASE}/_journal.json`;

const journalSchema = z.object({
  version: versionSchema,
  adds: z.array(z.string()),
  removes: z.array(z.string()),
  marks: z.record(z.string(), markSchema),
  /** Whole pages, by key. */
  pages: z.record(z.string(), z.record(z.string(), markSchema)).optional(),
});
type Journal = z.infer<typeof journalSchema>;

/** Another run stored some of the same lines first. */
export class WriteConflict extends Error {}

/** The rows read since the last commit, and the marks that go with them. */
export class Transaction {
  output = new LogOutput();
  /** Counts what has not been committed yet. */
  counts = emptyResult();
  committed = emptyResult();
  private changedMarks: BookmarkPage = {};
  private tails = new Map<string, Uint8Array>();
  private removes: string[] = [];

  constructor(
    private readonly lake: ObjectStore,
    private readonly marks: BookmarkPage,
    private readonly mostParquetBytes = MOST_PARQUET_BYTES,
  ) {}

  markOf(url: string): Mark | undefined {
    return this.changedMarks[url] ?? this.marks[url];
  }

  setMark(url: string, mark: Mark): void {
    this.changedMarks[url] = mark;
  }

  /** Stores an unfinished line in files of its own, and returns their keys. */
  addTail(output: LogOutput, identity: unknown): string[] {
    const files = output.finish(`tail-${digest(identity)}`);
    for (const [key, bytes] of files) this.tails.set(key, bytes);
    return [...files.keys()];
  }

  removeTail(keys: readonly string[]): void {
    this.removes.push(...keys);
  }

  /** Whether to commit now, even in the middle of a file, to bound memory. */
  get isFull(): boolean {
    return this.output.size > this.mostParquetBytes;
  }

  async commit(): Promise<void> {
    const after = this.changedMarks;
    const urls = Object.keys(after);
    if (urls.length > 0) {
      const before = Object.fromEntries(urls.map((url) => [url, this.marks[url]]));
      const adds = new Map([...this.tails, ...this.output.finish(digest([before, after]))]);
      if (!(await commitTogether(this.lake, { adds, removes: this.removes, before, after })))
        throw new WriteConflict();
      this.counts.warnings.push(...tooEarlyWarnings(adds.keys()));
    }
    Object.assign(this.marks, after);
    this.committed = addResults([this.committed, this.counts]);
    this.output = new LogOutput();
    this.counts = emptyResult();
    this.changedMarks = {};
    this.tails = new Map();
    this.removes = [];
  }
}

/** The same lines give the same name. */
function digest(value: unknown): string {
  return createHash('sha256').update(JSON.stringify(value)).digest('hex').slice(0, 32);
}

/** Parquet files and the marks that account for them, which must change together or not at all. */
interface Commit {
  readonly adds: ReadonlyMap<string, Uint8Array>;
  readonly removes: readonly string[];
  /** The marks from which reading started, and those at which it stopped. */
  readonly before: Readonly<Partial<BookmarkPage>>;
  readonly after: BookmarkPage;
}

/** Runs `work` with the log tables to itself, once what a crashed run left half done has been settled. */
export function withRecoveredTables<T>(
  lake: ObjectStore,
  work: (locked: ObjectStore) => Promise<T>,
): Promise<T> {
  return withLock(lake, LOGS_DATABASE, async (locked) => {
    const unsettled = await findJson(locked, JOURNAL_KEY, journalSchema);
    if (unsettled) await settle(locked, unsettled);
    return work(locked);
  });
}

/** All or none of them, since a mark may be moving from one to another. `locked` is from `withSettledTables`. */
export async function replacePages(
  locked: ObjectStore,
  pages: readonly (readonly [string, BookmarkPage])[],
): Promise<void> {
  if (pages.length === 0) return;
  const journal: Journal = { version: 2, adds: [], removes: [], marks: {}, pages: Object.fromEntries(pages) };
  await writeJson(locked, JOURNAL_KEY, journal);
  await complete(locked, journal);
}

/** Returns false, and changes nothing, if another run has read any of these files in the meantime. */
function commitTogether(lake: ObjectStore, { adds, removes, before, after }: Commit): Promise<boolean> {
  return withRecoveredTables(lake, async (locked) => {
    const urls = Object.keys(after);
    const current = await readMarks(locked, urls);
    if (urls.some((url) => !isDeepStrictEqual(current[url], before[url]))) return false;
    const journal: Journal = { version: 2, adds: [...adds.keys()], removes: [...removes], marks: after };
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

async function complete(lake: ObjectStore, { removes, marks, pages = {} }: Journal): Promise<void> {
  await lake.remove(removes);
  for (const [key, page] of Object.entries(pages)) await writePage(lake, key, page);
  await updateMarks(lake, marks);
  await lake.remove([JOURNAL_KEY]);
}
