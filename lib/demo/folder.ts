import { rm } from 'node:fs/promises';
import { text } from 'node:stream/consumers';
import { isDeepStrictEqual } from 'node:util';
import { z } from 'zod';
import { readExceptionsFile } from '../companies/exceptions-file.js';
import { parquetRows } from '../engine/parquet/read-rows.js';
import { allRows } from '../engine/query-engine.js';
import { InputError, orError, UsageError } from '../errors.js';
import { jsonText } from '../storage/content/json.js';
import { gunzipIfNeeded, startOfStream } from '../storage/content/streams.js';
import { type StoredFile, storedFile } from '../storage/input-file.js';
import { FolderStore } from '../storage/stores/folder-store.js';
import { shortList } from '../wording.js';
import { DEMO_CONTROLS } from './controls.js';
import { generateAccounts } from './generate-lake.js';
import { DEMO_CLIENTS } from './generate-logs.js';
import { DEMO_COMPANIES } from './story.js';

const MARKER = '.hubscore-demo';
const FOLDERS = ['lake', 'results', 'dashboard', 'logs'] as const;
export const DEMO_EXCEPTIONS = 'lake/exceptions.csv';
export const DEMO_ACCOUNTS = 'lake/accounts.csv';
export type DemoFolder = (typeof FOLDERS)[number];

const COMPANY = `(${DEMO_COMPANIES.map(({ id }) => id).join('|')})`;
const ACCOUNTS = DEMO_COMPANIES.flatMap(({ accounts }) => Object.keys(accounts));
const DEMO_LOG = String.raw`logs/(alb/shop_[\d-]+\.log\.gz|cloudfront/E2DEMO\.[^/]+|apache/access\.log)$`;

type IsOwn = (file: StoredFile) => Promise<boolean> | boolean;

/**
 * What a demo has, and what `run` and `dashboard` add to one. The first pattern that fits a key decides.
 * Findings, controls and logs are told by their content, since a user's would lie under the same names.
 */
const DEMO_FILES: readonly (readonly [pattern: string, isOwn?: IsOwn])[] = [
  [String.raw`lake/${COMPANY}/.*\.parquet$`, hasDemoAccounts],
  [String.raw`lake/reference/securityhub_controls/controls\.parquet$`, hasDemoControls],
  ['lake/access_logs/_bookmarks/', marksDemoLogs],
  [
    DEMO_LOG,
    async (file) =>
      (await startOfStream(gunzipIfNeeded(file.read(), file.name), 1000)).includes(DEMO_CLIENTS),
  ],
  [String.raw`lake/${COMPANY}/\w+/(_table\.json|rows\.json\.gz)$`],
  ['lake/(hubscore|access_logs|_locks)/'],
  [String.raw`results/(_runs/|_locks/|_days/${COMPANY}/|${COMPANY}/aws/|\w+/company_id=${COMPANY}/)`],
  [String.raw`dashboard/((${COMPANY}/)?index|${COMPANY}/reviews/[\d-]{7})\.html$`],
  [`${DEMO_EXCEPTIONS}$`, hasDemoRisks],
  [`${DEMO_ACCOUNTS}$`, async (file) => (await text(file.read())) === generateAccounts()],
];

/** Clears an earlier demo. Unless forced, it refuses if anything else would go with it. */
export async function clearDemoFolder(root: FolderStore, force: boolean): Promise<void> {
  const foreign = force ? [] : await foreignKeys(root);
  if (foreign.length > 0) {
    throw new UsageError(
      `${root.url('')} holds files that the demo did not write: ${shortList(foreign, 3)}. Move them or choose another --out, or give --force to delete them`,
    );
  }
  await root.write(MARKER, '');
  for (const name of FOLDERS) await rm(root.url(name), { recursive: true, force: true });
}

async function foreignKeys(root: FolderStore): Promise<string[]> {
  const isDemo = (await root.stat(MARKER)) !== undefined;
  const foreign: string[] = [];
  for (const object of (await Promise.all(FOLDERS.map((name) => root.list(name)))).flat()) {
    const { key } = object;
    if (!FOLDERS.some((name) => key.split('/')[0] === name) || /\/(\.DS_Store|Thumbs\.db)$/.test(key))
      continue;
    const [pattern, isOwn = (): boolean => true] =
      DEMO_FILES.find(([each]) => new RegExp(`^${each}`).test(key)) ?? [];
    const verdict =
      isDemo &&
      pattern !== undefined &&
      (await orError(Promise.resolve(isOwn(storedFile(root, object, true))), InputError));
    if (verdict !== true) foreign.push(key);
  }
  return foreign;
}

async function hasDemoAccounts(file: StoredFile): Promise<boolean> {
  const account = z.enum(ACCOUNTS);
  const row = z.union([
    z.object({ aws_account_id: account }),
    z.object({ cloud: z.object({ account: z.object({ uid: account }) }) }),
  ]);
  return z.array(row).safeParse(await allRows(parquetRows(file, ['aws_account_id', 'cloud']))).success;
}

async function hasDemoControls(file: StoredFile): Promise<boolean> {
  const rows = await allRows(parquetRows(file, ['control_id']));
  return isDeepStrictEqual(
    rows.map((row) => row.control_id),
    DEMO_CONTROLS.map(({ control_id }) => control_id),
  );
}

async function hasDemoRisks(file: StoredFile): Promise<boolean> {
  const { rows } = await readExceptionsFile(file);
  return [...rows.keys()].every((company) => DEMO_COMPANIES.some(({ id }) => id === company));
}

/** The log tables hold the lines of just the files that their bookmarks name. */
async function marksDemoLogs(file: StoredFile): Promise<boolean> {
  const page = jsonText
    .pipe(z.object({ marks: z.record(z.string(), z.unknown()) }))
    .safeParse(await text(file.read()));
  return (
    page.success &&
    Object.keys(page.data.marks).every((name) => new RegExp(`/${DEMO_LOG}`).test(name.replaceAll('\\', '/')))
  );
}
