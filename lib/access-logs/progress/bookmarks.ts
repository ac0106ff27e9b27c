import { createHash } from 'node:crypto';
import path from 'node:path';
import { z } from 'zod';
import { groupBy } from '../../collections.js';
import { findJson, writeJson } from '../../storage/content/json.js';
import { isUrl } from '../../storage/location.js';
import type { ObjectStore } from '../../storage/object-store.js';
import type { LogText } from '../reading/log-contents.js';
import { LOGS_DATABASE } from '../tables/definitions.js';

/** No more than a text's `head` has. */
export const FINGERPRINT_BYTES = 16 * 1024;
export const BOOKMARKS_FOLDER = `${LOGS_DATABASE}/_bookmarks/`;

/**
 * The version of the rules by which a file is split into lines. A mark that names none is the first reader's: that of the
 * first release, which opened only gzip and zip, and so counted the lines of other files differently.
 */
export const READER_VERSION = 2;
/** Version 1 has no `reader` and no `unread`. A hubscore that dropped those would store lines twice. */
export const versionSchema = z.literal([1, 2]);

/** How far one text has been read: a plain or compressed file, or one entry of an archive. */
const positionSchema = z.object({
  lines: z.number(),
  /** The length and hash of its start, by which it is known again after it has grown or been renamed. */
  fingerprint: z.tuple([z.number(), z.string()]),
  /** Present if its last line had no line end. Any files here hold just that line, which is then not in `lines`. */
  tail: z.array(z.string()).optional(),
  /** The reader that counted its lines. */
  reader: z.literal(READER_VERSION).optional(),
  /** Ranges of rejected lines that are tried again with another type, and the type, or none, that they last had. */
  unread: z
    .object({ type: z.string().nullable().optional(), lines: z.array(z.tuple([z.number(), z.number()])) })
    .optional(),
});
export type Position = z.infer<typeof positionSchema>;

export const markSchema = z.object({
  /** The version of the file that was read to its end, or null if there is more to read. */
  done: z.string().nullable(),
  /** By the entry's path within the file, which is empty for the file itself. */
  positions: z.record(z.string(), positionSchema),
  /** The reader that has last seen whether anything in it is left to read. */
  reader: z.literal(READER_VERSION).optional(),
});
export type Mark = z.infer<typeof markSchema>;

export function fingerprintOf(head: Buffer): Position['fingerprint'] {
  const start = head.subarray(0, FINGERPRINT_BYTES);
  return [start.length, createHash('sha256').update(start).digest('base64url').slice(0, 22)];
}

/** Whether a text that starts with `head` is the one that this position is in. */
export function isSameText({ fingerprint: [length, hash] }: Position, head: Buffer): boolean {
  return fingerprintOf(head.subarray(0, length))[1] === hash;
}

/** The same for a text that is about to be read, whichever reader made the position. */
export function isPositionIn(position: Position, { head, rawHead }: LogText): boolean {
  return isSameText(position, head) || (position.reader === undefined && isSameText(position, rawHead));
}

/** Whether a run with this type has nothing to do for this version of a file. */
export function isDone(mark: Mark | undefined, version: string, type: string | undefined): boolean {
  return (
    mark?.done === version &&
    Object.values(mark.positions).every(({ unread }) => !unread || unread.type === (type ?? null))
  );
}

/** What the first reader stored lines of, such as a tar archive that it took for text, is read on in the same way. */
export function isReadAsBefore(mark: Mark | undefined): (entry: string, head: Buffer) => boolean {
  return (entry, head) => {
    const position = mark?.positions[entry];
    return (
      position !== undefined &&
      position.reader === undefined &&
      position.fingerprint[0] > 0 &&
      isSameText(position, head)
    );
  };
}

const pageSchema = z.object({ version: versionSchema, marks: z.record(z.string(), markSchema) });

/** The marks of files that lie together, by URL. */
export type BookmarkPage = Record<string, Mark>;

/** By key. */
export type BookmarkPages = Map<string, BookmarkPage>;

export function pageOf(pages: BookmarkPages, url: string): BookmarkPage {
  const key = pageKeyOf(url);
  const page = pages.get(key) ?? {};
  pages.set(key, page);
  return page;
}

export function markIn(pages: BookmarkPages, url: string): Mark | undefined {
  return pages.get(pageKeyOf(url))?.[url];
}

/**
 * The key of the page that holds a file's mark. There is one per folder, and in a bucket one per day that a
 * file's name shows, so a run reads only the pages of the days it looks at, however long the history.
 */
export function pageKeyOf(url: string): string {
  const group = isUrl(url)
    ? (/^.*\/[^/]*?\d{4}-\d\d-\d\d(?=[^/]*$)/.exec(url)?.[0] ?? path.posix.dirname(url))
    : path.dirname(url);
  return `${BOOKMARKS_FOLDER}${createHash('sha256').update(group).digest('hex').slice(0, 32)}.json`;
}

export async function readPage(lake: ObjectStore, key: string): Promise<BookmarkPage> {
  return (await findJson(lake, key, pageSchema))?.marks ?? {};
}

export function writePage(lake: ObjectStore, key: string, marks: BookmarkPage): Promise<void> {
  const page: z.infer<typeof pageSchema> = { version: 2, marks };
  return writeJson(lake, key, page);
}

/** The marks of these files, among others. */
export async function readMarks(lake: ObjectStore, urls: readonly string[]): Promise<BookmarkPage> {
  const marks: BookmarkPage = {};
  for (const key of new Set(urls.map(pageKeyOf))) Object.assign(marks, await readPage(lake, key));
  return marks;
}

export async function updateMarks(lake: ObjectStore, marks: BookmarkPage): Promise<void> {
  for (const [key, entries] of groupBy(Object.entries(marks), ([url]) => pageKeyOf(url))) {
    await writePage(lake, key, { ...(await readPage(lake, key)), ...Object.fromEntries(entries) });
  }
}
