import { beforeEach, expect, test } from '@jest/globals';
import iconv from 'iconv-lite';
import { parseS3Url, S3Store } from '../../lib/storage/stores/s3-store.js';
import { startCloud } from '../support/aws/cloud.js';
import { companiesHubs, externalIdOf, roleIn } from '../support/aws/companies-hubs.js';
import { deploy } from '../support/aws/deployment.js';
import { synthesize, TEST_ENVIRONMENT } from '../support/aws/synth.js';
import { cli } from '../support/cli.js';
import { folder, folderStore, keysOf } from '../support/files.js';
import { ACCOUNT, asff, COMPANY, DATE, finding } from '../support/findings.js';
import { writeBronze } from '../support/lake.js';
import { exceptionsText, resultsIn } from '../support/published.js';
import { tracesOf } from '../support/traces.js';
import { reportOf } from './compliance-suite.js';

const cloud = await startCloud();
const hubs = companiesHubs(cloud.gateway);
const deployment = await deploy(
  cloud,
  process.execPath,
  synthesize({ ...TEST_ENVIRONMENT, accessLogs: undefined, fetch: true }),
);
const { AccountsUrl, CompaniesUrl, ExceptionsUrl } = deployment.synthesis.outputs['hubscore-test'];
const THEIRS = '222222222222';
const REFUSAL = `${THEIRS} of other0000001`;
const ACCOUNTS = `company_id,account_id\n${COMPANY},${ACCOUNT}\nother0000001,${THEIRS}\n${COMPANY},3.3E+11`;
const COMPANIES = `company_id,role_arn,external_id\n${COMPANY},${roleIn(ACCOUNT)},${externalIdOf(ACCOUNT)}`;

const put = (url: string, text: string | Buffer) =>
  new S3Store(`s3://${parseS3Url(url).bucket}`).write(parseS3Url(url).key, text);
beforeEach(async () => {
  await put(AccountsUrl, ACCOUNTS);
  await put(CompaniesUrl, COMPANIES);
  hubs.set(ACCOUNT, [[asff()], [asff({ account: THEIRS })]]);
});

test("the landing bucket and the fetch refuse another company's account, and store nothing", async () => {
  await deployment.landing.write(`${COMPANY}/a.json`, JSON.stringify([asff(), asff({ account: THEIRS })]));
  await expect(deployment.land(`${COMPANY}/a.json`)).rejects.toThrow(REFUSAL);
  expect([(await deployment.start({}, 'fetch')).cause, await keysOf(deployment.lake)]).toEqual([
    expect.stringContaining(REFUSAL),
    [],
  ]);
});

test('so does pull', async () => {
  const lake = folderStore();
  const files = folder({ 'a.csv': ACCOUNTS, 'c.csv': COMPANIES });
  const { status, stderr } = await cli(
    'pull',
    '--lake',
    lake.root,
    '--companies',
    `${files}/c.csv`,
    '--accounts',
    `${files}/a.csv`,
  );
  expect([status, stderr, await keysOf(lake)]).toEqual([1, expect.stringContaining(REFUSAL), []]);
});

async function runOverBoth() {
  const lake = folder();
  await writeBronze(lake, COMPANY, [finding(), finding({ account: THEIRS, result: 'FAILED' })]);
  await cloud.serveLake(lake);
  return reportOf(deployment, await deployment.start({ JOB_DATE: DATE }));
}

test('a run leaves it out, and raises the alarm', async () => {
  expect(await runOverBoth()).toMatchObject({
    warnings: expect.arrayContaining([expect.stringContaining('row 4: account_id: 3.3E+11 was rounded')]),
    succeeded: [{ account_rows: 1, foreign_accounts: [THEIRS] }],
  });
  const alarm = deployment.synthesis
    .ofType('CloudWatch::Alarm')
    .find(({ Properties }) => Properties.AlarmName.endsWith('foreign-accounts'))!;
  const [metrics] = await deployment.lambda('Collect').metrics(1);
  expect([metrics[alarm.Properties.MetricName], await tracesOf(THEIRS, deployment.out)]).toEqual([
    1,
    [expect.stringMatching(/^_runs\//)],
  ]);
});

test('a run of one company warns of an account that another had in its last run', async () => {
  await put(AccountsUrl, 'company_id,account_id');
  const lake = folder();
  for (const company of [COMPANY, 'other0000001']) await writeBronze(lake, company, [finding()]);
  await cloud.serveLake(lake);
  await deployment.start({ JOB_DATE: DATE, COMPANY_INDEX_ID: 'other0000001' });
  const report = await reportOf(
    deployment,
    await deployment.start({ JOB_DATE: DATE, COMPANY_INDEX_ID: COMPANY }),
  );
  expect(report.warnings).toContainEqual(expect.stringContaining(`same account: other0000001, ${COMPANY}`));
});

test('an accounts file that cannot be read fails the company, and publishes nothing', async () => {
  await put(AccountsUrl, 'not,a,list');
  expect([await runOverBoth(), await keysOf(deployment.out, COMPANY)]).toMatchObject([
    { failed: [{ error: expect.stringContaining('no row has the headers') }] },
    [],
  ]);
});

const storedRisks = async () => (await (await resultsIn(deployment.out).day(DATE)).readRisks()).all;

test('a run reads the exceptions file beside it, and a backfill keeps the risks that were in force', async () => {
  await put(ExceptionsUrl, `${exceptionsText(['S3.1', '', '', 9])}\n${COMPANY},S3.2,,,03/04/2026,Why,Who`);
  expect(await runOverBoth()).toMatchObject({
    warnings: expect.arrayContaining([expect.stringContaining('exceptions.csv, row 3: until: "03/04/2026"')]),
    succeeded: [{ unused_exceptions: [expect.stringContaining('row 2: S3.1 matches nothing')] }],
  });
  await put(ExceptionsUrl, exceptionsText(['S3.9', '', '', 9]));
  await runOverBoth();
  expect(await storedRisks()).toMatchObject([{ control_id: 'S3.1' }]);
});

test('the bundle, which leaves out other code pages, reads a file that Japanese Excel saved', async () => {
  const reason = '公開用のウェブサイトです';
  const text = exceptionsText(['S3.1', '', '', 9]).replace('On purpose', reason);
  await put(ExceptionsUrl, iconv.encode(text, 'cp932'));
  await runOverBoth();
  expect(await storedRisks()).toMatchObject([{ reason }]);
});
