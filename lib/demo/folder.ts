import { rm } from 'node:fs/promises';
import { z } from 'zod';
import { InputError, orDamage, UsageError } from '../errors.js';
import { someOf } from '../plurals.js';
import { readJson, writeJson } from '../storage/content/json.js';
import type { ObjectInfo } from '../storage/object-store.js';
import { FolderStore } from '../storage/stores/folder-store.js';
import { DEMO_COMPANIES } from './story.js';

const MARKER = '.hubscore-demo';
const FOLDERS = ['lake', 'results', 'dashboard', 'logs'] as const;
export type DemoFolder = (typeof FOLDERS)[number];

/** Each data file's size, by key. Until the data is whole, and from the first release, the marker is empty. */
const markerSchema = z.object({ version: z.literal(1), data: z.record(z.string(), z.number()) });

const COMPANY = `(${DEMO_COMPANIES.map(({ id }) => id).join('|')})`;
/** The keys that a demo has, and that `run` and `dashboard` add to one. */
const DEMO_KEYS = [
  `lake/(${COMPANY}|reference|hubscore|access_logs|_locks)/`,
  `results/(_runs/|_locks/|_days/${COMPANY}/|${COMPANY}/aws/|\\w+/company_id=${COMPANY}/)`,
  `dashboard/(${COMPANY}/)?index\\.html$`,
  'logs/(alb/shop_|cloudfront/E2DEMO\\.|apache/access\\.log$)',
].map((pattern) => new RegExp(`^${pattern}`));
/** What could not be made again if it were a user's. */
const DATA = /^logs\/|^lake\/.*\.(parquet|csv)$/;

/** Clears an earlier demo. Unless forced, it refuses if anything else would go with it. */
export async function clearDemoFolder(root: FolderStore, force: boolean): Promise<void> {
  const foreign = force ? [] : await foreignKeys(root);
  if (foreign.length > 0) {
    throw new UsageError(
      `${root.url('')} holds files that the demo did not write: ${someOf(foreign, 3)}. Move them or choose another --out, or give --force to delete them`,
    );
  }
  await root.write(MARKER, '');
  for (const name of FOLDERS) await rm(root.url(name), { recursive: true, force: true });
}

/** Notes the demo's findings and logs, so that a later demo can tell them from any that a user adds. */
export async function listDemoData(root: FolderStore): Promise<void> {
  const files = (await filesIn(root)).filter(({ key }) => DATA.test(key));
  const marker: z.infer<typeof markerSchema> = {
    version: 1,
    data: Object.fromEntries(files.map(({ key, size }) => [key, size])),
  };
  await writeJson(root, MARKER, marker);
}

async function foreignKeys(root: FolderStore): Promise<string[]> {
  const [files, marker] = [await filesIn(root), await root.stat(MARKER)];
  const listed = marker?.size ? await orDamage(readJson(root, MARKER, markerSchema)) : undefined;
  const isOwn = ({ key, size }: ObjectInfo): boolean =>
    marker !== undefined &&
    !(listed instanceof InputError) &&
    DEMO_KEYS.some((pattern) => pattern.test(key)) &&
    (listed === undefined || !DATA.test(key) || listed.data[key] === size);
  return files.filter((file) => !isOwn(file)).map(({ key }) => key);
}

async function filesIn(root: FolderStore): Promise<ObjectInfo[]> {
  const files = await Promise.all(FOLDERS.map((name) => root.list(name)));
  return files
    .flat()
    .filter(
      ({ key }) =>
        FOLDERS.some((name) => key.split('/')[0] === name) && !/\/(\.DS_Store|Thumbs\.db)$/.test(key),
    );
}
