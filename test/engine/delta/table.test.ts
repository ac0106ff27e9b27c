import { mkdirSync, readFileSync } from 'node:fs';
import { expect, test } from '@jest/globals';
import { bronzeTable } from '../../../lib/findings/tables/bronze.js';
import { readLakeControls } from '../../../lib/findings/tables/controls-table.js';
import { FolderStore } from '../../../lib/storage/stores/folder-store.js';
import { ingest } from '../../cli/inputs.js';
import { cli, cliJson } from '../../support/cli.js';
import { folder, folderStore, keysOf } from '../../support/files.js';
import { asff, COMPANY, DATE, finding } from '../../support/findings.js';
import { ASFF_TABLE, localEngine, OCSF_TABLE, writeBronze, writeParquet } from '../../support/lake.js';
import { lines } from '../../support/logs.js';
import { scoreOn } from '../../support/scoring.js';
import { tar } from '../../support/tar.js';
import { casePath } from '../../support/tools.js';
import { zipOf } from '../../support/zip.js';

const TABLE = `${COMPANY}/${ASFF_TABLE}/`;
const version = (number: number) => `_delta_log/${String(number).padStart(20, '0')}`;
const add = (path: string, more = {}) => ({ add: { path, partitionValues: {}, ...more } });
const remove = (path: string) => ({ remove: { path } });
const START = readFileSync(casePath(`delta/delete000001/${ASFF_TABLE}/${version(0)}.json`), 'utf8')
  .split('\n')
  .map((line) => JSON.parse(line))
  .filter((action) => action.protocol ?? action.metaData);
const [, { metaData }] = START;

/** A table with the files A to D, each of which holds one control of its name, and with this log. */
async function lakeWith(log: Record<string, object[] | string>) {
  const lake = folderStore();
  for (const control of 'ABCD')
    await writeBronze(lake.root, COMPANY, [finding({ control })], { file: `${control}.parquet` });
  for (const [name, actions] of Object.entries(log)) {
    const json =
      typeof actions === 'string' ? actions : lines(...actions.map((action) => JSON.stringify(action)));
    await lake.write(TABLE + name, json);
    if (!name.endsWith('.parquet')) continue;
    const source = `${folder({ 'actions.json': json })}/actions.json`;
    const columns =
      "add: 'STRUCT(path varchar, partitionValues MAP(varchar, varchar))', remove: 'STRUCT(path varchar)', protocol: 'STRUCT(minReaderVersion int)', metaData: 'STRUCT(schemaString varchar)'";
    await writeParquet(lake.url(TABLE + name), `FROM read_json('${source}', columns = {${columns}})`);
  }
  return lake;
}
const controlsIn = async (lake: FolderStore) =>
  (await scoreOn(await localEngine(lake.root))).tables.controls.map((row) => row.control_id).join('');

test('deleted and overwritten rows do not count, in bronze or in the controls table', async () => {
  const engine = await localEngine(casePath('delta'));
  for (const company of ['delete000001', 'overwrite001']) {
    const { accounts, controls } = (await scoreOn(engine, 'classic', company)).tables;
    expect(accounts).toMatchObject([{ total_passed: 2, total_rules: 2 }]);
    expect(controls[0]).toMatchObject({ control_id: 'S3.1', severity: 'low' });
  }
  expect(await readLakeControls(new FolderStore(casePath('delta')))).toEqual([
    { control_id: 'S3.1', severity: 'LOW' },
  ]);
});

const A = 'A.parquet';
const B = 'B.parquet';
const C = 'C.parquet';
const VECTOR = {
  storageType: 'u',
  pathOrInlineDv: '0'.repeat(20),
  offset: 1,
  sizeInBytes: 34,
  cardinality: 1,
};
const UUID = '80a083e8-7026-4e79-81be-64bd76c43a11';

test.each<[string, Parameters<typeof lakeWith>[0], string]>([
  [
    'commits',
    { [`${version(0)}.json`]: [...START, add(A), add(B)], [`${version(1)}.json`]: [add(C), remove(A)] },
    'BC',
  ],
  [
    'a file that one commit adds and removes',
    { [`${version(0)}.json`]: [...START, add(A)], [`${version(1)}.json`]: [add(A), remove(A)] },
    'A',
  ],
  ['an escaped path', { [`${version(0)}.json`]: [...START, add('%41.parquet')] }, 'A'],
  [
    'a checkpoint whose commits are gone',
    {
      [`${version(5)}.checkpoint.parquet`]: [...START, add(A), add(B), remove(B)],
      [`${version(6)}.json`]: [remove(A), add(C)],
    },
    'BC',
  ],
  [
    'the newest checkpoint that has all its parts',
    {
      [`${version(2)}.checkpoint.0000000001.0000000002.parquet`]: [...START, add(A)],
      [`${version(2)}.checkpoint.0000000002.0000000002.parquet`]: [add(B)],
      [`${version(3)}.json`]: [add(C)],
      [`${version(3)}.checkpoint.0000000001.0000000002.parquet`]: [...START, add(A)],
    },
    'ABC',
  ],
  [
    'a checkpoint with a sidecar',
    {
      [`${version(4)}.checkpoint.${UUID}.json`]: [...START, { sidecar: { path: 's.parquet' } }],
      '_delta_log/_sidecars/s.parquet': [add(B)],
    },
    'B',
  ],
  [
    'a deletion vector that has been purged, and an Iceberg log beside',
    {
      [`${version(0)}.json`]: [
        ...START,
        { protocol: { minReaderVersion: 3, readerFeatures: ['deletionVectors'] } },
        add(A, { deletionVector: VECTOR }),
      ],
      [`${version(1)}.json`]: [remove(A), add(B)],
      'metadata/v1.metadata.json': '{}',
    },
    'B',
  ],
  ['no file at all', { [`${version(0)}.json`]: START }, ''],
])('follows %s', async (_name, log, expected) => {
  const lake = await lakeWith(log);
  expect(await (await localEngine(lake.root)).hasTable(bronzeTable(COMPANY, 'asff'))).toBe(true);
  expect(await controlsIn(lake)).toBe(expected);
});

test.each<[Parameters<typeof lakeWith>[0], RegExp]>([
  [
    { [`${version(0)}.json`]: [...START, add(A, { deletionVector: VECTOR })] },
    /deletion vector of .*A.parquet: deletion_vector_0+-[0-]+.bin is not in/,
  ],
  [
    {
      [`${version(0)}.json`]: [
        ...START,
        { metaData: { ...metaData, configuration: { 'delta.columnMapping.mode': 'position' } } },
      ],
    },
    /maps its columns by position/,
  ],
  [
    {
      [`${version(0)}.json`]: [
        ...START,
        { protocol: { minReaderVersion: 3, readerFeatures: ['catalogManaged'] } },
      ],
    },
    /feature catalogManaged/,
  ],
  [{ [`${version(0)}.json`]: [...START, { protocol: { minReaderVersion: 4 } }] }, /reader of version 4/],
  [{ [`${version(0)}.json`]: START, [`${version(2)}.json`]: [add(A)] }, /lacks 0+1.json/],
  [{ [`${version(0)}.json`]: START, [`${version(1)}.json`]: '{"remove":{"pa' }, /1.json is damaged/],
  [{ [`${version(0)}.json`]: START, '_delta_log/_last_checkpoint': '{"version":1}' }, /lacks 0+1.json/],
  [{ [`${version(0)}.json`]: START, [`${version(1)}.json`]: '' }, /1.json is damaged/],
  [
    { [`${version(0)}.json`]: [...START, add('s3://elsewhere/A.parquet')] },
    /names the file s3:.*not in its folder/,
  ],
  [{ [`copy/${version(0)}.json`]: START }, /another table in copy/],
  [{ 'metadata/00001-abc.metadata.json': '{}' }, /Iceberg table/],
])('refuses by name: %#', async (log, message) => {
  await expect(controlsIn(await lakeWith(log))).rejects.toThrow(
    new RegExp(`${ASFF_TABLE}: .*${message.source}`),
  );
});

test("partition values come from the log, whatever the files' paths", async () => {
  const values = (finding_region: string | null, day: string) => ({
    partitionValues: { finding_region, cf_processed_time: `${day} 12:00:00` },
  });
  const lake = await lakeWith({
    [`${version(0)}.json`]: [
      ...START,
      add('x/in.parquet', values("eu-'west", '2026-01-04')),
      add('x/late.parquet', values('us-east-1', DATE)),
      add('x/none.parquet', values(null, '2026-01-04')),
    ],
  });
  for (const control of ['in', 'late', 'none'])
    await writeBronze(lake.root, COMPANY, [finding({ control })], {
      file: `x/${control}.parquet`,
      columns: { asff: { finding_region: null, cf_processed_time: null } },
    });
  expect(await scoreOn(await localEngine(lake.root))).toMatchObject({
    tables: { controls: [{ control_id: 'in', region_id: "eu-'west" }] },
    leftOut: { incomplete: 1 },
  });
});

test('a log that was copied as an empty folder is refused', async () => {
  const lake = await lakeWith({});
  mkdirSync(lake.url(`${TABLE}_delta_log`));
  await expect(controlsIn(lake)).rejects.toThrow(/lacks 0+.json/);
  expect((await cli('score', lake.url(TABLE))).stderr).toMatch(/lacks 0+.json/);
});

test('what ingest has put into the folder of a Delta table counts too, until the log removes it', async () => {
  const lake = await lakeWith({ [`${version(0)}.json`]: [...START, add(A)] });
  await ingest(
    lake.root,
    '2026-01-04',
    `${folder({ 'a.json': JSON.stringify(asff({ control: 'Z' })) })}/a.json`,
  );
  expect(await controlsIn(lake)).toBe('AZ');

  const path = (await keysOf(lake, TABLE)).find((key) => key.includes('='))!.slice(TABLE.length);
  await lake.write(`${TABLE}${version(1)}.json`, JSON.stringify(add(path)));
  await lake.write(`${TABLE}${version(2)}.json`, JSON.stringify(remove(path)));
  expect(await controlsIn(lake)).toBe('A');
});

test('score follows the log of a folder that it is given, and says when it cannot', async () => {
  const source = folderStore({
    [`table/${version(0)}.json`]: lines(
      ...[...START, add('live.parquet', { partitionValues: { status: 'Suppressed' } })].map((each) =>
        JSON.stringify(each),
      ),
    ),
  });
  const staged = folderStore();
  for (const control of ['live', 'deleted']) {
    await writeBronze(staged.root, COMPANY, [finding({ format: 'ocsf', control })], {
      columns: { ocsf: { status: null } },
    });
    await source.write(`table/${control}.parquet`, staged.read(`${COMPANY}/${OCSF_TABLE}/data.parquet`));
  }
  const byGlob = ['_delta_log', 'deleted.parquet', 'live.parquet'].map((name) => source.url(`table/${name}`));
  const zipped = `${folder({ 'a.zip': await zipOf(source) })}/a.zip`;
  for (const locations of [[source.root], [source.url('table')], byGlob, [zipped]])
    expect((await cliJson('score', ...locations)).company_summary[0]).toMatchObject({
      total_rules: 1,
      total_passed: 0,
    });
  expect((await cli('score', ...byGlob)).stderr).toContain(
    'files that its log does not list were passed over',
  );
  const entries = (await keysOf(source)).map((name) => ({ name, content: readFileSync(source.url(name)) }));
  expect(await cli('score', `${folder({ 'a.tar': await tar(entries) })}/a.tar`)).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('holds a Delta or Iceberg table'),
  });
});
