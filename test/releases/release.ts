import { cpSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { GetDatabasesCommand, GetTablesCommand } from '@aws-sdk/client-glue';
import { expect } from '@jest/globals';
import { FolderStore } from '../../lib/storage/stores/folder-store.js';
import type { Cloud } from '../support/aws/cloud.js';
import type { Json } from '../support/aws/synth.js';
import { jsonOf } from '../support/cli.js';
import { copyObjects } from '../support/files.js';
import { CLI, ROOT } from '../support/tools.js';

const RELEASES_FOLDER = path.join(ROOT, 'test/releases');

/** Bookmarks go by a log's address, and this one is the same on every machine. */
export const LOGS_BUCKET = 'released-logs';

/** The second company of `history/`. */
export const NEWCOMER = 'newcomer0001';

/** The folders of `history/` whose rows are in `mysql.sql`, in the order of loading. */
export const LOADED_FOLDERS = ['results', 'scored'];

/** The folder that `freeze.ts` wrote for one release. */
export class Release {
  constructor(
    readonly name: string,
    private readonly root = path.join(RELEASES_FOLDER, name),
  ) {}

  path(...parts: string[]) {
    return path.join(this.root, ...parts);
  }

  json(name: string) {
    return JSON.parse(readFileSync(this.path(`${name}.json`), 'utf8'));
  }

  save(name: string, value: unknown) {
    writeFileSync(this.path(`${name}.json`), `${JSON.stringify(value, null, 1)}\n`);
  }

  keep(name: string, source: string) {
    cpSync(source, this.path(name), { recursive: true });
  }

  /** What its `diff` said of its last two days. */
  diff(layout: string) {
    return this.json('readings').find(({ args }: Json) => args[0] === 'diff' && args[2].endsWith(layout))
      .result;
  }

  /** Whether its days say what became of a failure. */
  get hasChanges() {
    return this.name !== 'c013744' && this.name !== '7e860f1';
  }

  /** Its answers, with the one correction: of its days without changes, nothing is called fixed. */
  corrected(readings: Json[]) {
    return readings.map(({ args, result }) => {
      if (this.hasChanges) return { args, result };
      if (args[0] === 'digest')
        return { args, result: { ...result, stopped: result.fixed, fixed: { count: 0, worst: [] } } };
      if (args[0] !== 'diff') return { args, result };
      const changes = result.changes.map((each: Json) =>
        each.change === 'fixed' ? { ...each, change: 'stopped_failing' } : each,
      );
      return { args, result: { ...result, changes } };
    });
  }

  /** Puts the release's objects and Glue tables into the cloud, in place of any other tables. */
  async restore(cloud: Cloud) {
    for (const bucket of readdirSync(this.path('s3'))) {
      await copyObjects(new FolderStore(this.path('s3', bucket)), await cloud.bucket(bucket));
    }
    await cloud.clearCatalog();
    for (const { database, table } of this.json('glue')) await cloud.createTable(database, table);
  }
}

export const releases = () =>
  readdirSync(RELEASES_FOLDER, { withFileTypes: true })
    .filter((entry) => entry.isDirectory())
    .map(({ name }) => new Release(name));

/** The first release stored no history and delivered nothing. Any other that lacks such a file fails its tests. */
export const laterReleases = () => releases().filter(({ name }) => name !== 'c013744');

/** A command's JSON result, without what differs from one run or folder to the next. */
export async function readingOf(args: string[], cwd: string, program = CLI) {
  const text = JSON.stringify(await jsonOf(args, { cwd, program })).replaceAll(cwd, '.');
  return JSON.parse(text, (key, value) => (key === 'run_id' || key === 'written' ? undefined : value));
}

/** Today's results may have more keys. */
export async function expectSameReadings(readings: Json[], cwd: string) {
  expect(readings.length).toBeGreaterThan(1);
  for (const { args, result } of readings)
    expect({ args, result: await readingOf(args, cwd) }).toMatchObject({ args, result });
}

export async function glueTables({ glue }: Cloud) {
  const tables = [];
  for (const { Name: database } of (await glue.send(new GetDatabasesCommand())).DatabaseList!) {
    const { TableList } = await glue.send(new GetTablesCommand({ DatabaseName: database }));
    tables.push(...TableList!.map((table) => ({ database, table })));
  }
  return tables;
}
