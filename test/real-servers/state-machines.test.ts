import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { GetTableCommand } from '@aws-sdk/client-glue';
import { expect, test } from '@jest/globals';
import iconv from 'iconv-lite';
import { LOG_TABLES } from '../../lib/access-logs/tables/definitions.js';
import { addDays, dayOf } from '../../lib/days.js';
import { allRows } from '../../lib/engine/query-engine.js';
import { ENVIRONMENTS } from '../../lib/environments/environments.js';
import { readCsv } from '../../lib/storage/content/csv-reading.js';
import { gunzip } from '../../lib/storage/content/streams.js';
import { listFiles } from '../../lib/storage/list-inputs.js';
import { openStore } from '../../lib/storage/location.js';
import { describeUpgrade } from '../releases/deployed-suite.js';
import { releases } from '../releases/release.js';
import { deploy } from '../support/aws/deployment.js';
import { synthesize, WHOLE_DAY } from '../support/aws/synth.js';
import { cliJson } from '../support/cli.js';
import { exampleQueries } from '../support/docs.js';
import { copyObjects, folderStore, keysOf } from '../support/files.js';
import { ACCOUNT, asff, COMPANY, DATE, FSBP } from '../support/findings.js';
import { ROOT } from '../support/tools.js';
import { zip } from '../support/zip.js';
import { deliverLogs, describeLogsWorkflow } from '../workflow/access-logs-suite.js';
import { describeWorkflow } from '../workflow/compliance-suite.js';
import { azureContainer, startRealCloud, trinoRows } from './clients/cloud.js';
import { sample } from './samples/folder.js';
import { sampleTest } from './samples/sample-test.js';

const cloud = await startRealCloud();
const deployment = await deploy(cloud, process.env.TEST_NODE24);

test('the functions run on Node 24', () =>
  expect(execFileSync(process.env.TEST_NODE24!, ['--version']).toString()).toMatch(/^v24\./));

describeWorkflow(cloud, deployment);
describeLogsWorkflow(cloud, deployment);
for (const release of releases()) describeUpgrade(release, cloud, deployment);

test('cfn-lint accepts every template', () => {
  const files = [
    deployment.synthesis,
    ...[WHOLE_DAY, ...ENVIRONMENTS].map((each) => synthesize(each)),
  ].flatMap((each) => each.files);
  // W3005 is about a redundant DependsOn, which CDK adds to every function.
  const options = [
    '--regions',
    'ap-northeast-1',
    '--ignore-checks',
    'W3005',
    '--template',
    ...files,
    path.join(ROOT, 'templates/company-role.json'),
  ];
  expect(execFileSync(path.join(process.env.TEST_PYTHON!, 'cfn-lint'), options).toString().trim()).toBe('');
});

test('Trino, given the synthesized log tables, gives the rows that DuckDB does', async () => {
  await deployment.createTables();
  await deliverLogs(await cloud.bucket('delivered'));
  await deployment.start({}, 'access-logs');
  const copy = folderStore();
  await copyObjects(deployment.logsLake, copy);
  await cliJson('logs', folderStore({ empty: '' }).root, '--lake', copy.root);

  const saved = deployment.synthesis
    .ofType('Athena::NamedQuery')
    .map(({ Properties }) => Properties.QueryString);
  const recent = `partition_date >= '${addDays(dayOf(new Date()), -3)}'`;
  const everything = LOG_TABLES.map(
    ({ name, columns }) =>
      `SELECT * FROM access_logs.${name} WHERE ${recent} ORDER BY ${columns.map((_, index) => index + 1)}`,
  );
  expect(saved).toHaveLength(4);
  for (const sql of [...saved, ...everything]) {
    const onTrino = JSON.stringify(await trinoRows(sql)).replace(
      /"(\d{4}-\d\d-\d\d) ([\d:.]+)"/g,
      '"$1T$2Z"',
    );
    expect(onTrino).not.toBe('[]');
    expect(JSON.parse(onTrino)).toEqual(await cliJson('query', '--lake', copy.root, sql));
  }
});

test("the summary tables show the newest day only, and the manual's queries run on Trino", async () => {
  await deployment.createTables();
  const today = dayOf(new Date());
  await deployment.landing.write(
    `${COMPANY}/a.json`,
    JSON.stringify([asff(), asff({ control: 'S3.1', result: 'FAILED' }), asff({ account: '000000000042' })]),
  );
  await deployment.land(`${COMPANY}/a.json`, `${addDays(today, -2)}T12:00:00Z`);
  for (const JOB_DATE of [today, addDays(today, -1)])
    expect((await deployment.start({ JOB_DATE })).output).toMatchObject({ succeeded: 1 });

  expect(
    await trinoRows(
      `SELECT *, typeof(cf_processed_at) AS type FROM ${COMPANY}.aws_account_compliance_summary WHERE account_id = '${ACCOUNT}'`,
    ),
  ).toEqual([
    {
      company_id: COMPANY,
      cf_processed_at: `${today} 00:00:00.000`,
      account_id: ACCOUNT,
      score: 50,
      total_rules: 2,
      total_passed: 1,
      type: 'timestamp(3)',
    },
  ]);
  const { Table } = await cloud.glue.send(
    new GetTableCommand({ DatabaseName: COMPANY, Name: 'aws_standard_summary' }),
  );
  for (const { Comment } of Table!.StorageDescriptor!.Columns!)
    expect(Comment).toMatch(/\p{Script=Han}|\p{Script=Katakana}.* \/ \w/u);
  for (const table of [
    `${COMPANY}.aws_standard_summary`,
    `hubscore.standards_summary_history WHERE company_id = '${COMPANY}' AND job_date = '${today}'`,
  ]) {
    expect(
      await trinoRows(
        `SELECT DISTINCT json_extract_scalar(standards_summary, '$[0].controls_by_severity[0].level') AS level FROM ${table}`,
      ),
    ).toEqual([{ level: 'high' }]);
  }
  expect(
    await trinoRows(
      `SELECT standard_id, score FROM hubscore.company_summary_history WHERE company_id = '${COMPANY}' AND job_date = '${today}' ORDER BY 1`,
    ),
  ).toEqual([
    { standard_id: 'ALL', score: '66.67' },
    { standard_id: FSBP, score: '66.67' },
  ]);
  const { ranking, passRate, trend } = exampleQueries();
  expect(await trinoRows(ranking)).toMatchObject([{ account_id: ACCOUNT }, { account_id: '000000000042' }]);
  expect(await trinoRows(passRate)).toEqual([{ region_id: 'us-east-1', pass_rate: 66.67 }]);
  expect(await trinoRows(trend)).toEqual(
    [addDays(today, -1), today].map((job_date) => ({ job_date, score: 66.67 })),
  );
});

async function expectAsrScores(company: string) {
  await cliJson('controls', '--lake', deployment.lake.url(''), '--controls', sample('controls.csv'));
  expect((await deployment.start({ COMPANY_INDEX_ID: company, JOB_DATE: DATE })).output).toMatchObject({
    succeeded: 1,
  });
  for (const [table, expected] of Object.entries(
    JSON.parse(readFileSync(sample('expected/asr-classic.json'), 'utf8')),
  )) {
    const rows = await allRows(
      readCsv(gunzip(deployment.out.read(`${company}/aws/${table}/${DATE}/part-00000.csv.gz`), table), table),
    );
    const typed = rows.map((row) =>
      Object.fromEntries(
        Object.entries(row)
          .slice(2)
          .map(([name, cell]) => [name, name.endsWith('_id') ? cell : JSON.parse(cell)]),
      ),
    );
    expect(typed).toEqual(expected);
  }
}

sampleTest(
  'the public findings, ingested and then scored by the workflow, give the expected summaries',
  async () => {
    await cliJson(
      'ingest',
      sample('findings/asr'),
      '--lake',
      deployment.lake.url(''),
      '--company',
      'asr000000001',
      '--processed-at',
      '2026-01-04',
    );
    await expectAsrScores('asr000000001');
  },
);

sampleTest('so does a zip of them in UTF-16, from Azure to S3 and through the landing handler', async () => {
  const texts = (await listFiles(sample('findings/asr'))).map(({ name }) => readFileSync(name, 'utf8'));
  const halves = [texts.slice(0, 50), texts.slice(50)].map((own, index) => ({
    name: `検出結果 ${index}.json`,
    content: iconv.encode(`\uFEFF${own.join('\r\n')}`, 'utf16le'),
  }));
  const azure = await azureContainer();
  await (await openStore(await azure())).write('export.zip', zip(halves));
  await cliJson('unzip', await azure('export.zip', 'r'), deployment.landing.url('asr000000002'));
  for (const key of await keysOf(deployment.landing, 'asr000000002/')) await deployment.land(key);
  await expectAsrScores('asr000000002');
});
