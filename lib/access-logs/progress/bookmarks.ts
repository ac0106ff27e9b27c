import { createHash } from 'node:crypto';
import path from 'node:path';
import { z } from 'zod';
import { groupBy } from '../../collections.js';
import { readJson, writeJson } from '../../storage/content/json.js';
import { isUrl } from '../../storage/location.js';
import type { ObjectStore } from '../../storage/object-store.js';
import { LOGS_DATABASE } from '../tables/definitions.js';
import { type Mark, markSchema } from './marks.js';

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
