import { expect, test } from '@jest/globals';
import { LONGEST_REASON } from '../../lib/companies/accepted-risk.js';
import { EXCEPTIONS_HEADER, readExceptionsFile } from '../../lib/companies/exceptions-file.js';
import { OUTPUT_COLUMNS, OUTPUT_TABLES } from '../../lib/results/tables.js';
import { FolderStore } from '../../lib/storage/stores/folder-store.js';
import { releases } from '../releases/release.js';
import type { Json } from '../support/aws/synth.js';
import { cli, cliJson, startCli } from '../support/cli.js';
import { folder, folderStore, keysOf, memoryFile, readText } from '../support/files.js';
import { ACCOUNT, COMPANY, DATE, finding } from '../support/findings.js';
import { writeBronze } from '../support/lake.js';
import { asFirstRelease, editPart, partKey, publishDay } from '../support/published.js';
import { casePath } from '../support/tools.js';
import { startRealCloud } from './clients/cloud.js';
import { newDatabase, PASSWORD, sql, withPassword } from './clients/mariadb.js';

const cloud = await startRealCloud();
const ODD = `it's "日本語", \\N 😀`;
const LONG_ARN = 'arn:'.padEnd(2047, 'x');
const GIVEN = [
  { control: 'IAM.1', requirements: [`${ODD}/NULL`] },
  { control: 'iam.1', result: 'FAILED', standards: [] },
  { control: 'NULL', result: 'FAILED', standards: [ODD], resource: 'NULL', title: 'NULL', name: ODD },
  ...['a', 'A'].map((end) => ({
    control: 'NULL',
    standards: [ODD],
    result: 'FAILED',
    workflow: 'SUPPRESSED',
    resource: LONG_ARN + end,
  })),
  { account: '000000000042', workflow: 'SUPPRESSED' },
];

async function everyRow() {
  const tables = [];
  for (const table of [...OUTPUT_TABLES, 'score_rules', 'score_windows', 'score_gaps'])
    tables.push(await sql(`SELECT * FROM ${table}`));
  return tables;
}

test('loads from S3 with the password from the environment, keeping every digit and character', async () => {
  const results = await cloud.bucket();
  const url = await newDatabase();
  await publishDay(results, DATE, GIVEN, { rules: 'aws' });
  expect(
    await startCli(['load', '--from', results.url(''), '--mysql', url], { env: { MYSQL_PWD: PASSWORD } })
      .done,
  ).toMatchObject({ status: 0 });
  expect(await sql('SELECT cf_processed_time, account_id, score FROM account_compliance_summary')).toEqual([
    { cf_processed_time: `${DATE} 00:00:00`, account_id: '000000000042', score: null },
    { cf_processed_time: `${DATE} 00:00:00`, account_id: '111111111111', score: '33.3333333' },
  ]);
  expect(
    await sql(
      "SELECT JSON_VALUE(standards_summary, '$[1].std') AS std FROM standards_summary WHERE total_rules > 0",
    ),
  ).toEqual([{ std: ODD }]);
  expect(await sql('SELECT rules FROM score_rules')).toEqual([{ rules: 'aws' }]);
});

test('resources are typed and whole, however long their ids, and go when a day is published without them', async () => {
  const results = folderStore();
  const url = withPassword(await newDatabase());
  await publishDay(results, DATE, GIVEN);
  for (let round = 0; round < 2; round++) await cliJson('load', '--from', results.root, '--mysql', url);
  const rows = await sql("SELECT * FROM failing_resources WHERE control_id = 'NULL'");
  expect(Object.keys(rows[0])).toEqual(OUTPUT_COLUMNS.failing_resources.map(({ name }) => name));
  expect(rows).toMatchObject([
    { resource_id: 'NULL', suppressed: 0, failing_since: DATE, account_name: ODD, control_title: 'NULL' },
    { resource_id: `${LONG_ARN}A`, suppressed: 1 },
    { resource_id: `${LONG_ARN}a`, suppressed: 1 },
  ]);
  await publishDay(results, DATE, GIVEN, { resources: false });
  await cliJson('load', '--from', results.root, '--mysql', url);
  expect(await sql('SELECT * FROM failing_resources')).toEqual([]);
});

test('accepted risks are loaded whole, and go when a day is published without them', async () => {
  const results = folderStore();
  const url = withPassword(await newDatabase());
  const longest = '😀'.repeat(LONGEST_REASON / 2);
  const text = [
    EXCEPTIONS_HEADER,
    [COMPANY, 'IAM.1', '', '', DATE, longest, 'NULL'],
    ...['a', 'A'].map((end) => [
      COMPANY,
      'IAM.1',
      '000000000042',
      `${LONG_ARN}${end}`,
      '9999/12/31',
      '理由',
      'Ω',
    ]),
  ].join('\n');
  const list = await readExceptionsFile(memoryFile(text, 'e.csv'));
  await publishDay(results, DATE, GIVEN, { exceptions: { list } });
  for (let round = 0; round < 2; round++) await cliJson('load', '--from', results.root, '--mysql', url);
  const rows = await sql('SELECT * FROM accepted_risks ORDER BY resource_id');
  expect(Object.keys(rows[0])).toEqual(OUTPUT_COLUMNS.accepted_risks.map(({ name }) => name));
  expect(rows).toMatchObject([
    { account_id: '', resource_id: '', until: DATE, reason: longest, approved_by: 'NULL' },
    { account_id: '000000000042', resource_id: `${LONG_ARN}A`, until: '9999-12-31', reason: '理由' },
    { account_id: '000000000042', resource_id: `${LONG_ARN}a`, approved_by: 'Ω' },
  ]);
  await publishDay(results, DATE, GIVEN);
  await cliJson('load', '--from', results.root, '--mysql', url);
  expect(await sql('SELECT * FROM accepted_risks')).toEqual([]);
});

test('requirements load whole, also two that differ only in case, and the longest', async () => {
  const results = folderStore();
  const longest = `=${'𠮷'.repeat(300)}`;
  await publishDay(results, DATE, [
    { requirements: ['PCI 1.a', 'PCI 1.A', `${longest}/${longest}`, `'${longest}/${longest}`] },
  ]);
  await cliJson('load', '--from', results.root, '--mysql', withPassword(await newDatabase()));
  const rows = await sql(
    "SELECT requirement, status, JSON_VALUE(controls, '$[0]') AS control FROM requirement_status ORDER BY 1",
  );
  expect(rows.slice(-3)).toEqual(
    [`'=${'𠮷'.repeat(249)}`, '1.A', '1.a'].map((requirement) => ({
      requirement,
      status: 'PASSED',
      control: 'IAM.1',
    })),
  );
});

test('loading again replaces that day only, and a folder without _SUCCESS is not loaded', async () => {
  const results = folderStore();
  const url = withPassword(await newDatabase());
  for (const date of ['2026-01-04', DATE]) await publishDay(results, date, GIVEN);
  await cliJson('load', '--from', results.root, '--mysql', url);
  for (const date of ['2026-01-04', DATE]) await publishDay(results, date, [{}]);
  await results.remove(OUTPUT_TABLES.map((table) => `${COMPANY}/aws/${table}/2026-01-04/_SUCCESS`));
  expect(await cli('load', '--from', results.root, '--mysql', url)).toMatchObject({
    status: 0,
    stderr: expect.stringContaining('has no _SUCCESS'),
  });
  expect(
    await sql(
      'SELECT count(*) AS n FROM control_status GROUP BY cf_processed_time ORDER BY cf_processed_time',
    ),
  ).toEqual([{ n: 4 }, { n: 1 }]);
});

test('a load that fails or is killed part-way leaves the previous rows', async () => {
  const results = await cloud.bucket();
  const url = withPassword(await newDatabase());
  const args = ['load', '--from', results.url(''), '--mysql', url];
  await publishDay(results, DATE, GIVEN);
  await cliJson(...args);
  const before = await everyRow();

  await publishDay(results, DATE, [{ control: 'x'.repeat(200) }], { rules: 'aws' });
  expect(await cli(...args)).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("too long for column 'control_id'"),
  });
  expect(await everyRow()).toEqual(before);

  // The last table is read once the first two have been replaced.
  const { child, done } = startCli(args);
  cloud.gateway.intercept = (call, pass) => (
    /control_status\/.*part-/.test(call.url.pathname) && child.kill('SIGKILL'),
    pass()
  );
  expect((await done).status).toBeNull();
  expect(await everyRow()).toEqual(before);
});

test('run --mysql loads the day, and the gaps that it reveals in a later one', async () => {
  const lake = folder();
  const out = folder();
  const url = withPassword(await newDatabase());
  await writeBronze(lake, COMPANY, [
    finding(),
    finding({ region: 'eu-west-1' }),
    finding({ arrived: '2026-01-07T12:00:00Z', modified: '2026-01-07T10:00:00Z' }),
  ]);
  for (const date of ['2026-01-08', DATE])
    await cliJson('run', '--lake', lake, '--out', out, '--date', date, '--mysql', url);
  expect(await sql('SELECT total_rules FROM account_compliance_summary ORDER BY cf_processed_time')).toEqual([
    { total_rules: 2 },
    { total_rules: 1 },
  ]);
  expect(await sql('SELECT cf_processed_time, region_id FROM score_gaps')).toEqual([
    { cf_processed_time: '2026-01-08 00:00:00', region_id: 'eu-west-1' },
  ]);
});

test('a wrong password is not printed', async () => {
  const { status, stderr } = await cli(
    'load',
    '--from',
    (await published()).root,
    '--mysql',
    (await newDatabase()).replace('loader@', 'loader:hunter2@'),
  );
  expect([status, /Access denied/.test(stderr), /hunter2/.test(stderr)]).toEqual([1, true, false]);
});

async function published(layout: 'company' | 'hive' = 'company') {
  const results = folderStore();
  await publishDay(results, DATE, GIVEN, { layout, compression: 'none', rules: 'aws' });
  return results;
}

test.each(['company', 'hive'] as const)(
  "Aurora's statements, run as LOAD DATA LOCAL, give the same rows: %s layout",
  async (layout) => {
    const results = await published(layout);
    await cliJson('load', '--from', results.root, '--mysql', withPassword(await newDatabase()));
    const loaded = await everyRow();

    await newDatabase();
    const { stdout } = await cli(
      'load',
      '--from',
      results.root,
      '--print-sql',
      '--s3-url',
      's3://bucket/scores',
    );
    expect(stdout.match(/LOAD DATA FROM S3 FILE/g)).toHaveLength(7);
    for (let round = 0; round < 2; round++)
      await sql(stdout.replaceAll("FROM S3 FILE 's3://bucket/scores", `LOCAL INFILE '${results.root}`));
    expect(await everyRow()).toEqual(loaded);
  },
);

test('--since loads that day and later ones, and leaves earlier rows alone', async () => {
  const results = folderStore();
  const url = withPassword(await newDatabase());
  const dates = ['2026-01-03', '2026-01-04', DATE];
  for (const date of dates) await publishDay(results, date, [{}]);
  await cliJson('load', '--from', results.root, '--mysql', url);
  for (const date of dates) await publishDay(results, date, [{ result: 'FAILED' }]);
  await cliJson('load', '--from', results.root, '--mysql', url, '--since', dates[1]);
  expect(
    await sql('SELECT total_passed AS n FROM account_compliance_summary ORDER BY cf_processed_time'),
  ).toEqual([{ n: 1 }, { n: 0 }, { n: 0 }]);
});

test.each(releases())('the tables that $name created take its results, in either layout', async (release) => {
  for (const layout of ['company', 'hive']) {
    const url = withPassword(await newDatabase());
    await sql(release.json('mysql').join(';'));
    await cliJson('load', '--from', release.path(`disk/results-${layout}`), '--mysql', url);
    const { accounts } = release.diff(layout);
    expect(
      await sql(
        `SELECT account_id, total_passed AS passed, total_rules AS total FROM account_compliance_summary WHERE cf_processed_time = '${DATE}'`,
      ),
    ).toEqual(
      expect.arrayContaining(
        accounts.map(({ account_id, after: { passed, total } }: Json) => ({ account_id, passed, total })),
      ),
    );
  }
});

test('a damaged day keeps its rows, and holds back no other day', async () => {
  const results = folderStore();
  const url = withPassword(await newDatabase());
  const dates = ['2026-01-03', '2026-01-04', DATE];
  for (const date of dates) await publishDay(results, date, GIVEN);
  await cliJson('load', '--from', results.root, '--mysql', url);
  for (const date of dates) await publishDay(results, date, [{}]);
  await results.write(partKey('control_status', dates[0]), '');
  await asFirstRelease(results, dates[1]);
  await editPart(results, partKey('account_compliance_summary', dates[1]), (text) =>
    text.replace(ACCOUNT, '1.11E+11'),
  );
  const { status, stdout } = await cli('load', '--from', results.root, '--mysql', url, '--format', 'json');
  expect([status, JSON.parse(stdout)]).toMatchObject([
    1,
    { loaded: [{ date: DATE }], failed: [{ date: dates[0] }, { date: dates[1] }] },
  ]);
  expect(
    await sql(
      'SELECT count(*) AS n FROM control_status GROUP BY cf_processed_time ORDER BY cf_processed_time',
    ),
  ).toEqual([{ n: 4 }, { n: 4 }, { n: 1 }]);
});

test("a day's gaps go with it, and an older day gets its company_summary", async () => {
  const results = folderStore();
  const url = withPassword(await newDatabase());
  const load = () => cliJson('load', '--from', results.root, '--mysql', url);
  await publishDay(results, '2026-01-04', GIVEN, { rules: 'aws' });
  await publishDay(results, DATE, GIVEN.slice(0, 3), { rules: 'aws' });
  await load();
  expect(await sql('SELECT * FROM score_gaps')).toEqual([
    {
      company_id: COMPANY,
      cf_processed_time: `${DATE} 00:00:00`,
      account_id: '000000000042',
      region_id: 'us-east-1',
      controls: 0,
      usual_controls: 1,
    },
  ]);
  const summary = await sql('SELECT * FROM company_summary');
  expect(summary[0]).toMatchObject({ standard_id: 'ALL', score: '33.33' });
  await asFirstRelease(results, '2026-01-04');
  await publishDay(results, DATE, GIVEN, { rules: 'aws' });
  await sql('DELETE FROM company_summary');
  await load();
  expect([await sql('SELECT * FROM score_gaps'), await sql('SELECT * FROM company_summary')]).toEqual([
    [],
    summary,
  ]);
});

test("Spark's files give the same rows in both its layouts, also by Aurora's statements", async () => {
  const loaded = [];
  for (const layout of ['company', 'hive']) {
    await cliJson(
      'load',
      '--from',
      casePath(`spark/${layout}`),
      '--mysql',
      withPassword(await newDatabase()),
    );
    loaded.push(await everyRow());
  }
  const spark = new FolderStore(casePath('spark/hive'));
  const plain = folderStore();
  for (const key of await keysOf(spark))
    await plain.write(key.replace('.gz', ''), await readText(spark, key));
  await newDatabase();
  const { stdout } = await cli('load', '--from', plain.root, '--print-sql', '--s3-url', 's3://bucket');
  await sql(stdout.replaceAll("FROM S3 FILE 's3://bucket", `LOCAL INFILE '${plain.root}`));
  expect(loaded[0].map((rows) => rows.length)).toEqual([44, 44, 0, 1, 0, 0, 0, 0, 1, 1, 0]);
  expect([loaded[1], await everyRow()]).toEqual([loaded[0], loaded[0]]);
});

test('loading a copy that has lost its records changes no row', async () => {
  const results = folderStore();
  const url = withPassword(await newDatabase());
  await publishDay(results, '2026-01-04', [{}, { account: '222222222222', result: 'FAILED' }], {
    rules: 'aws',
  });
  await publishDay(results, DATE, [{}], { windowDays: 7 });
  await cliJson('load', '--from', results.root, '--mysql', url);
  const before = await everyRow();
  expect([before.at(-2)!.map((row) => row.window_days), before.at(-1)!.length]).toEqual([[2, 7], 1]);
  await results.remove(await keysOf(results, '_days/'));
  const { status, stdout } = await cli('load', '--from', results.root, '--mysql', url, '--format', 'json');
  expect([status, JSON.parse(stdout)]).toMatchObject([
    1,
    { loaded: [{ date: DATE }], failed: [{ date: '2026-01-04' }] },
  ]);
  expect(await everyRow()).toEqual(before);
});
