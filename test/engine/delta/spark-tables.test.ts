import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { describe, expect, test } from '@jest/globals';
import { groupBy } from '../../../lib/collections.js';
import { forEachInRoaring } from '../../../lib/engine/delta/roaring.js';
import { readLakeControls } from '../../../lib/findings/tables/controls-table.js';
import { FolderStore } from '../../../lib/storage/stores/folder-store.js';
import { read } from '../../findings/reading/read.js';
import { cli, cliJson } from '../../support/cli.js';
import { copyOf, folder, folderStore, keysOf } from '../../support/files.js';
import { asff, DATE } from '../../support/findings.js';
import { ASFF_TABLE } from '../../support/lake.js';
import { casePath } from '../../support/tools.js';
import { zipOf } from '../../support/zip.js';

const LAKE = casePath('delta-spark/lake');
/** For each table, by kind of row: Spark's count, and its sum of the rows' numbers. */
const SPARK: Record<string, [string, number, number][]> = JSON.parse(
  readFileSync(casePath('delta-spark/expected.json'), 'utf8'),
);
const totalOf = (company: string) => SPARK[company].reduce((sum, [, count]) => sum + count, 0);

const countedIn = async (lake: string, company: string) =>
  (
    await cliJson(
      'query',
      '--lake',
      lake,
      `SELECT concat_ws(' ', finding_region, coalesce(compliance.Status, '-'), coalesce(workflow.Status, '-'), compliance.AssociatedStandards[1].StandardsId),
        count(*)::int, sum(substr(finding_id, 2)::int)::double FROM ${company}.${ASFF_TABLE} GROUP BY 1 ORDER BY 1`,
    )
  ).map(Object.values);

describe.each(Object.keys(SPARK))('%s', (company) => {
  test('has the rows that Spark counts, for a query', async () =>
    expect(await countedIn(LAKE, company)).toEqual(SPARK[company]));

  test('has them as findings, from a zip', async () => {
    const findings = await read(
      await zipOf(new FolderStore(`${LAKE}/${company}/${ASFF_TABLE}`)),
      'table.zip',
    );
    const kinds = groupBy(findings, ({ region, result = '-', workflow = '-', standards }) =>
      [region, result, workflow, standards].join(' '),
    );
    const counted = [...kinds].map(([kind, own]) => [
      kind,
      own.length,
      own.reduce((sum, { id }) => sum + Number(id!.slice(1)), 0),
    ]);
    expect(counted.sort()).toEqual(SPARK[company]);
  });
});

test('run scores each table as it scores what ingest has stored of it', async () => {
  const copy = folder();
  const small = Object.keys(SPARK).filter((company) => totalOf(company) < 100);
  for (const company of small) {
    // As the shell expands `table/*`.
    const table = `${LAKE}/${company}/${ASFF_TABLE}`;
    const paths = new Set(
      (await keysOf(new FolderStore(table))).map((key) => `${table}/${key.replace(/\/.*/, '')}`),
    );
    expect(await cliJson('ingest', ...paths, '--lake', copy, '--company', company)).toMatchObject({
      findings: totalOf(company),
    });
  }
  const scoresOf = async (lake: string) => {
    const out = folder();
    await cliJson(
      'run',
      '--lake',
      lake,
      '--out',
      out,
      '--date',
      DATE,
      '--no-tables',
      '--compression',
      'none',
      '--rules',
      'aws',
    );
    return small.map((company) =>
      readFileSync(`${out}/${company}/aws/account_compliance_summary/${DATE}/part-00000.csv`, 'utf8'),
    );
  };
  expect(await scoresOf(LAKE)).toEqual(await scoresOf(copy));
});

test('the controls table may be such a table', async () => {
  const expected = [
    { control_id: 'S3.1', severity: 'LOW' },
    { control_id: 'S3.2', severity: 'CRITICAL' },
  ];
  expect(await readLakeControls(new FolderStore(LAKE))).toEqual(expected);
  expect(await cliJson('query', '--lake', LAKE, 'FROM reference.securityhub_controls')).toEqual(expected);
});

async function copied(company: string) {
  const lake = copyOf(LAKE);
  const table = new FolderStore(`${lake}/${company}/${ASFF_TABLE}`);
  const files = (await keysOf(table)).map((key) => table.url(key));
  const editLog = (from: RegExp, to: string) =>
    files
      .filter((file) => file.endsWith('.json'))
      .forEach((file) => writeFileSync(file, readFileSync(file, 'utf8').replace(from, to)));
  return { lake, table, editLog, vector: files.find((file) => file.endsWith('.bin'))! };
}

test('what ingest adds to a mapped table counts beside its rows', async () => {
  const company = 'byname000001';
  const { lake } = await copied(company);
  const file = `${folder({ 'a.json': JSON.stringify(asff({ id: 'f7', region: 'zz-last-1' })) })}/a.json`;
  await cliJson('ingest', file, '--lake', lake, '--company', company);
  expect(await countedIn(lake, company)).toEqual([
    ...SPARK[company],
    [expect.stringMatching(/^zz-last-1 PASSED NEW/), 1, 7],
  ]);
});

test('a table that is mapped by id is read whatever its files call their columns', async () => {
  const { lake, editLog } = await copied('byid00000001');
  editLog(/(?<=")col-(?=[\w-]+\\?")/g, 'other-');
  expect(await countedIn(lake, 'byid00000001')).toEqual(SPARK.byid00000001);
});

test('a vector that is named by its whole path is found in a copy', async () => {
  const { lake, editLog, vector } = await copied('blocks000001');
  editLog(
    /"u","pathOrInlineDv":"[^"]*"/,
    `"p","pathOrInlineDv":"s3://old/table/${vector.replace(/.*\//, '')}"`,
  );
  expect(await countedIn(lake, 'blocks000001')).toEqual(SPARK.blocks000001);
});

type Copy = Awaited<ReturnType<typeof copied>>;
const editVector =
  (edit: (bytes: Buffer) => Buffer) =>
  ({ vector }: Copy) =>
    writeFileSync(vector, edit(readFileSync(vector)));

test.each<[string, string, (copy: Copy) => void, RegExp]>([
  [
    'a changed bit',
    'blocks000001',
    editVector((bytes) => bytes.fill(bytes[500] ^ 1, 500, 501)),
    /the checksum in .*\.bin does not match/,
  ],
  ['a cut vector', 'blocks000001', editVector((bytes) => bytes.subarray(0, -1)), /\.bin is cut off/],
  ['a newer format', 'blocks000001', editVector((bytes) => bytes.fill(2, 0, 1)), /unknown version/],
  [
    'a vector that was not copied',
    'blocks000001',
    ({ vector }) => rmSync(vector),
    /\.bin is not in the table's folder/,
  ],
  [
    'another count',
    'inline000001',
    ({ editLog }) => editLog(/"cardinality": 3/, '"cardinality": 4'),
    /has 3 rows, and the log says 4/,
  ],
  [
    'a cut vector in the log',
    'inline000001',
    ({ editLog }) => editLog(/(?<="pathOrInlineDv": "[^"]{40})[^"]*/, ''),
    /deletion vector of/,
  ],
  [
    'names that no file has',
    'byname000001',
    ({ editLog }) => editLog(/(?<=")col-(?=[\w-]+\\?")/g, 'other-'),
    /has none of its table's columns/,
  ],
])('%s is refused by score and by run', async (_name, company, damage, message) => {
  const copy = await copied(company);
  damage(copy);
  expect(await cli('score', copy.table.root)).toMatchObject({
    status: 1,
    stdout: '',
    stderr: expect.stringMatching(message),
  });
  const { stdout } = await cli(
    'run',
    '--lake',
    copy.lake,
    '--out',
    folder(),
    '--company',
    company,
    '--date',
    DATE,
    '--format',
    'json',
  );
  expect(JSON.parse(stdout).failed).toMatchObject([{ error: expect.stringMatching(message) }]);
});

test('ingest stores nothing of a table with one damaged vector', async () => {
  const { table, editLog } = await copied('merged000001');
  editLog(/"cardinality":\d+/, '"cardinality":99');
  const lake = folderStore();
  expect(await cli('ingest', table.root, '--lake', lake.root, '--company', 'merged000001')).toMatchObject({
    status: 1,
  });
  expect(await keysOf(lake)).toEqual([]);
});

test('a bitmap with runs and under four blocks has no offsets, and a bucket is 2^32 numbers', () => {
  const numbers: number[] = [];
  const bitmap = ['0100000000000000', '01000000', '3b300000', '01', '02000200', '0100', '05000200'];
  forEachInRoaring(Buffer.from(bitmap.join(''), 'hex'), (number) =>
    numbers.push(number - 2 ** 32 - 2 * 65_536),
  );
  expect(numbers).toEqual([5, 6, 7]);
});
