import { createHash } from 'node:crypto';
import path from 'node:path';
import { z } from 'zod';
import { groupBy } from '../../collections.js';
import { readJson, writeJson } from '../../storage/content/json.js';
import { isUrl } from '../../storage/location.js';
import type { ObjectStore } from '../../storage/object-store.js';
import { LOGS_DATABASE } from '../tables/definitions.js';

export const FINGERPRINT_BYTES = 16 * 1024;

/** How far one text has been read: a plain or gzip file, or one entry of an archive. */
const positionSchema = z.object({
  lines: z.number(),
  /** The length and hash of its start, by which it is known again after it has grown or been renamed. */
  fingerprint: z.tuple([z.number(), z.string()]),
  /** The files that hold just its last line, if that had no line end yet and is not counted in `lines`. */
  tail: z.array(z.string()).optional(),
});
export type Position = z.infer<typeof positionSchema>;

export const markSchema = z.object({
  /** The version of the file that was read to its end, or null if there is more to read. */
  done: z.string().nullable(),
  /** By the entry's path within the file, which is empty for the file itself. */
  positions: z.record(z.string(), positionSchema),
});
export type Mark = z.infer<typeof markSchema>;

export function fingerprintOf(head: Buffer): Position['fingerprint'] {
  const start = head.subarray(0, FINGERPRINT_BYTES);
  return [start.length, createHash('sha256').update(start).digest('base64url').slice(0, 22)];
}

/** Whether a text that starts with `head` is the one that this position is in. */
export function continues({ fingerprint: [length, hash] }: Position, head: Buffer): boolean {
  return fingerprintOf(head.subarray(0, length))[1] === hash;
}

const pageSchema = z.object({ version: z.literal(1), marks: z.record(z.string(), markSchema) });

/** The marks of files that lie together, by URL. */
export type Page = Record<string, Mark>;

/**
 * The key of the page that holds a file's mark. There is one per folder, and in a bucket one per day that a
 * file's name shows, so a run reads only the pages of the days it looks at, however long the history.
 */
export function pageKeyOf(url: string): string {
  const group = isUrl(url)
    ? (/^.*\/[^/]*?\d{4}-\d\d-\d\d(?=[^/]*$)/.exec(url)?.[0] ?? path.posix.dirname(url))
    : path.dirname(url);
  return `${LOGS_DATABASE}/_bookmarks/${createHash('sha256').update(group).digest('hex').slice(0, 32)}.json`;
}

export async function readPage(lake: ObjectStore, key: string): Promise<Page> {
  return (await lake.stat(key)) === undefined ? {} : (await readJson(lake, key, pageSchema)).marks;
}

export function writePage(lake: ObjectStore, key: string, marks: Page): Promise<void> {
  const page: z.infer<typeof pageSchema> = { version: 1, marks };
  return writeJson(lake, key, page);
}

/** The marks of these files, among others. */
export async function readMarks(lake: ObjectStore, urls: readonly string[]): Promise<Page> {
  const marks: Page = {};
  for (const key of new Set(urls.map(pageKeyOf))) Object.assign(marks, await readPage(lake, key));
  return marks;
}

export async function updateMarks(lake: ObjectStore, marks: Page): Promise<void> {
  for (const [key, entries] of groupBy(Object.entries(marks), ([url]) => pageKeyOf(url))) {
    await writePage(lake, key, { ...(await readPage(lake, key)), ...Object.fromEntries(entries) });
  }
}
