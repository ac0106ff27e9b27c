import { renameSync, symlinkSync } from 'node:fs';
import { expect, test } from '@jest/globals';
import { withLock } from '../../lib/storage/lock.js';
import { FolderStore } from '../../lib/storage/stores/folder-store.js';
import { forget } from '../../lib/upkeep/removal/forget.js';
import type { Places } from '../../lib/upkeep/removal/places.js';
import { cli, cliJson } from '../support/cli.js';
import { folder, keysOf, pageText, readText, snapshot } from '../support/files.js';
import { COMPANY } from '../support/findings.js';
import { ASFF_TABLE, OCSF_TABLE } from '../support/lake.js';
import { pretendMySql } from '../support/mysql.js';
import { dayAt } from '../support/published.js';
import { tracesOf } from '../support/traces.js';
import {
  attempt,
  copyWorld,
  everything,
  exportOf,
  flagsOf,
  ingestFor,
  OTHER,
  othersFiles,
  own,
  placesOf,
  SETTINGS,
  storesOf,
  theirs,
  THEIRS,
  type World,
  worldOf,
} from './slip.js';

const start = await worldOf([[exportOf(0, [...own(0), ...theirs])], []]);
// A run of it alone, in the other layout, which leaves a digest and MySQL owed.
const companies = `${folder({ 'c.csv': `company_id,notify\n${COMPANY},teams:unset` })}/c.csv`;
await cli(
  'run',
  ...flagsOf(start),
  ...SETTINGS,
  '--company',
  COMPANY,
  '--date',
  dayAt(1),
  '--layout',
  'hive',
  '--companies',
  companies,
  '--notify',
  '--mysql',
  'mysql://me@127.0.0.1:9/db',
);

const argsOf = (world: World, ...more: string[]) => [
  'forget',
  '--company',
  COMPANY,
  ...flagsOf(world),
  ...more,
];

test('without --yes it says what it would remove, and changes nothing', async () => {
  const world = copyWorld(start);
  const traces = await tracesOf(COMPANY, ...storesOf(world));
  expect((await cli(...argsOf(world))).stdout).toMatch(
    /would remove.*3 reports.*companies, accounts and exceptions files.*Logs.*add --yes/s,
  );
  expect([await everything(world), await tracesOf(COMPANY, ...storesOf(world))]).toEqual([
    await everything(start),
    traces,
  ]);
});

test("afterwards its id is nowhere, and the other company's files are untouched", async () => {
  const world = copyWorld(start);
  const before = await othersFiles(world);
  await cliJson(...argsOf(world, '--yes'));
  expect([
    await tracesOf(COMPANY, ...storesOf(world)),
    await tracesOf('港銀行', world.site),
    await othersFiles(world),
  ]).toEqual([[], [], before]);
  const reports = await Promise.all(
    (await keysOf(world.out, '_runs/')).map(async (key) => JSON.parse(await readText(world.out, key))),
  );
  expect(reports).toMatchObject(
    Array(2).fill({ succeeded: [{ company_id: OTHER }], deliveries: { length: 2 } }),
  );
  expect(await pageText(world.site, 'index.html')).toMatch(new RegExp(`Other ${OTHER} [^%]* 100.0%`));
  expect(await cli(...argsOf(world, '--yes'))).toMatchObject({
    status: 0,
    stderr: expect.stringContaining('Nothing of'),
  });
});

test('it names an account of the company that another has too', async () => {
  const world = copyWorld(start);
  const named = async () =>
    (await cliJson(...argsOf(world))).left.filter((each: string) => each.includes(OTHER));
  expect(await named()).toEqual([]);
  await ingestFor(world.lake.root, OTHER, 1, exportOf(1, theirs));
  await cliJson('run', ...flagsOf(world), ...SETTINGS, '--company', OTHER, '--date', dayAt(1));
  expect(await named()).toEqual([expect.stringContaining(THEIRS)]);
});

test.each([
  ['Delta', `${ASFF_TABLE}/_delta_log/0.json`, 'DROP TABLE'],
  ['Iceberg', `${ASFF_TABLE}/metadata/v1.metadata.json`, 'DROP TABLE'],
  [
    'Security Lake',
    `${OCSF_TABLE}/region=eu-west-1/accountId=111111111111/eventDay=20260101/a.gz.parquet`,
    'In Security Lake',
  ],
  ["somebody's own", 'notes/todo.txt', 'notes/todo.txt'],
])('a %s table stays, and is named', async (_name, key, advice) => {
  const world = copyWorld(start);
  await world.lake.write(`${COMPANY}/${key}`, '{}');
  const table = await keysOf(world.lake, `${COMPANY}/${key.split('/')[0]}/`);
  const { left } = await cliJson(...argsOf(world, '--yes'));
  expect([await keysOf(world.lake, COMPANY), left]).toEqual([
    table,
    expect.arrayContaining([expect.stringContaining(advice)]),
  ]);
});

test.each([
  ['lake', COMPANY, 0],
  ['lake', `${COMPANY}/${ASFF_TABLE}/arrival_day=2026-01-04`, 0],
  ['out', `${COMPANY}/aws/control_status`, 0],
  ['site', COMPANY, 0],
  ['out', '_days', 2],
] as const)('it does not follow a link in the %s at %s', async (place, key, status) => {
  const world = copyWorld(start);
  const elsewhere = new FolderStore(`${folder()}/moved`);
  renameSync(world[place].url(key), elsewhere.root);
  symlinkSync(elsewhere.root, world[place].url(key));
  const before = await snapshot(elsewhere);
  const { status: actual, stdout, stderr } = await cli(...argsOf(world, '--yes'));
  expect([actual, stdout + stderr, await snapshot(elsewhere)]).toEqual([
    status,
    expect.stringContaining('link'),
    before,
  ]);
  expect((await tracesOf(COMPANY, ...storesOf(world))).length > 0).toBe(status !== 0);
});

test("a link in another tool's table stays with it", async () => {
  const world = copyWorld(start);
  await world.lake.write(`${COMPANY}/${ASFF_TABLE}/_delta_log/0.json`, '{}');
  const link = `${COMPANY}/${ASFF_TABLE}/older`;
  symlinkSync(folder(), world.lake.url(link));
  await cliJson(...argsOf(world, '--yes'));
  expect(await world.lake.links(`${COMPANY}/`)).toEqual([link]);
});

test("it waits for the company's lock", async () => {
  const world = copyWorld(start);
  pretendMySql();
  const { work } = await withLock(world.out, COMPANY, async () => {
    const work = forget(placesOf(world).places, true);
    while ((await keysOf(world.out, `_locks/${COMPANY}_digest`)).length === 0)
      await new Promise(setImmediate);
    for (let turn = 0; turn < 200; turn++) await new Promise(setImmediate);
    expect(await everything(world)).toEqual(await everything(start));
    return { work };
  });
  expect((await work).result_files).toBeGreaterThan(0);
});

test('killed at any change to a store, it is finished by running it again', async () => {
  const removal = (places: Places) => forget(places, true);
  const finished = copyWorld(start);
  pretendMySql();
  const changes = await attempt(finished, removal);
  expect(changes.length).toBeGreaterThan(40);
  for (const call of changes) {
    const world = copyWorld(start);
    const loaded = pretendMySql();
    await attempt(world, removal, call);
    await attempt(world, removal);
    expect([
      call,
      await tracesOf(COMPANY, ...storesOf(world)),
      await everything(world),
      loaded.at(-1),
    ]).toEqual([call, [], await everything(finished), 'without any day']);
  }
}, 600_000);
