import { expect, test } from '@jest/globals';
import { EXCEPTIONS_HEADER } from '../../lib/companies/exceptions-file.js';
import { addDays, dayOf } from '../../lib/days.js';
import { listDebts } from '../../lib/results/debts.js';
import { parseS3Url, S3Store } from '../../lib/storage/stores/s3-store.js';
import { testAccount } from '../support/aws/account.js';
import { startCloud } from '../support/aws/cloud.js';
import { deploy } from '../support/aws/deployment.js';
import { awsError, type Call, inputOf, json } from '../support/aws/gateway.js';
import { synthesize, WHOLE_DAY } from '../support/aws/synth.js';
import { debtorOf } from '../support/delivery.js';
import { folder, pageText } from '../support/files.js';
import { ACCOUNT, COMPANY, finding } from '../support/findings.js';
import { writeBronze } from '../support/lake.js';
import { failing, publishDay, resultsIn } from '../support/published.js';
import { startWebhook } from '../support/webhook.js';
import { reportOf } from './compliance-suite.js';

const cloud = await startCloud();
const { gateway } = cloud;
const hook = await startWebhook();
const deployment = await deploy(cloud, process.execPath, synthesize({ ...WHOLE_DAY, mysql: undefined }));
const outputs = deployment.synthesis.outputs['hubscore-test'];
const account = testAccount(gateway, deployment.lambda);
const TOPIC = 'arn:aws:sns:eu-west-1:123456789012:owners';
const TODAY = dayOf(new Date());

gateway.services.events = () => json({ FailedEntryCount: 0, Entries: [{ EventId: '1' }] });
gateway.services.secretsmanager = (call) => json({ SecretString: hook.url(inputOf(call).SecretId) });
gateway.services.sns = () => ({ body: '<PublishResponse><PublishResult></PublishResult></PublishResponse>' });

async function runFor(date: string, companies?: string) {
  const { bucket, key } = parseS3Url(outputs.CompaniesUrl);
  if (companies) await (await cloud.bucket(bucket)).write(key, companies);
  const lake = folder();
  const arrived = `${addDays(date, -1)}T00:00:00Z`;
  await writeBronze(lake, COMPANY, [finding({ arrived, modified: arrived })]);
  await cloud.serveLake(lake);
  const { deliveries = [], warnings } = await reportOf(
    deployment,
    await deployment.start({ JOB_DATE: date }),
  );
  const event = gateway.calls.find(({ operation }) => operation === 'PutEvents')!;
  return {
    warnings,
    made: deliveries.map(({ delivery, status }) => `${delivery} ${status}`),
    event: JSON.parse(inputOf(event).Entries[0].Detail),
  };
}
const COMPANIES = `company_id,name,notify\n${COMPANY},Harbour Bank,slack:team ${TOPIC}`;

test('each function makes its own delivery, and a digest goes to its webhook and to its topic', async () => {
  // Tomorrow is no backfill, even if midnight passes meanwhile.
  const { made, event } = await runFor(addDays(TODAY, 1), COMPANIES);
  expect(made).toEqual(['page delivered', 'digest delivered', 'event delivered', 'index delivered']);
  expect(event).toMatchObject({ environment: 'test', score: 100, is_backfill: false });
  expect(hook.received).toEqual([
    { path: 'hubscore-test/team', body: expect.stringContaining(`https://scores.example.com/${COMPANY}/`) },
  ]);
  expect(
    gateway.calls
      .filter(({ service }) => service === 'sns')
      .map(({ region, body }) => [region, new URLSearchParams(String(body)).get('Subject')]),
  ).toEqual([['eu-west-1', expect.stringContaining('Harbour Bank: 100.0%')]]);
  for (const key of ['index.html', `${COMPANY}/index.html`])
    expect(await pageText(new S3Store(outputs.SiteUrl), key)).toContain('Harbour Bank');
});

test("an owed digest is held back once the accounts file gives its day's account to another company", async () => {
  await publishDay(deployment.out, TODAY, [{}], { debtor: debtorOf('digest') });
  const { bucket, key } = parseS3Url(outputs.AccountsUrl);
  await (await cloud.bucket(bucket)).write(key, `company_id,account_id\nother0000001,${ACCOUNT}`);
  const { made } = await runFor(addDays(TODAY, 1), COMPANIES);
  expect([made[0], hook.attempts]).toEqual(['digest failed', 0]);
});

test('a date before the start is a backfill', async () => {
  const { made, event } = await runFor(addDays(TODAY, -1), COMPANIES);
  expect([made[1], event.is_backfill, hook.attempts]).toEqual(['digest skipped', true, 0]);
});

test("without a companies file in the stack's own bucket, the run warns and nobody is told", async () => {
  const { made, warnings } = await runFor(addDays(TODAY, 1));
  expect(made).toEqual(['page delivered', 'digest skipped', 'event delivered', 'index delivered']);
  expect(warnings).toContain(`There is no companies file at ${outputs.CompaniesUrl}`);
});

test.each(['ResourceNotFoundException', 'InvalidRequestException', 'AccessDeniedException'])(
  "a webhook's URL is a parameter if its secret gives %s",
  async (code) => {
    gateway.intercept = (call, pass) => (call.service === 'secretsmanager' ? awsError(call, code) : pass());
    account.parameters['/hubscore-test/team'] = hook.url('from-parameter');
    await runFor(addDays(TODAY, 1), COMPANIES);
    expect(hook.received).toMatchObject([{ path: 'from-parameter' }]);
    expect(inputOf(gateway.calls.find(({ service }) => service === 'ssm')!)).toMatchObject({
      WithDecryption: true,
    });
  },
);

test('the alarm is on while any company is owed anything, and a run that skips the company pays it', async () => {
  hook.answer = () => [500];
  expect((await runFor(addDays(TODAY, 1), COMPANIES)).made).toContain('digest failed');
  hook.answer = undefined;
  const other = await deployment.start({ COMPANY_INDEX_ID: 'other0000001' });
  const skipping = await reportOf(deployment, await deployment.start({ JOB_DATE: addDays(TODAY, 9) }));
  expect([other.error, skipping.skipped.length, hook.received.length]).toEqual([undefined, 1, 1]);
  expect(skipping.deliveries!.map(({ delivery }) => delivery)).toEqual(['digest', 'event', 'index']);

  const { MetricName, TreatMissingData } = deployment.synthesis
    .ofType('CloudWatch::Alarm')
    .find(({ Properties }) => Properties.AlarmName.endsWith('deliveries-failed'))!.Properties;
  const counts = (await deployment.lambda('Collect').metrics(3)).map((line) => line[MetricName]);
  expect([counts, TreatMissingData]).toEqual([[1, 1, 0], 'ignore']);
});

test('a day on which the company failed is scored by the next run, whose digest covers both', async () => {
  const [failed, next] = [1, 2].map((days) => addDays(TODAY, days));
  const { bucket, key } = parseS3Url(outputs.CompaniesUrl);
  await (await cloud.bucket(bucket)).write(key, COMPANIES);
  const lake = folder();
  const findings = [TODAY, failed]
    .map((day) => `${day}T12:00:00Z`)
    .map((arrived) => finding({ arrived, modified: arrived }));
  await writeBronze(lake, COMPANY, findings);
  await cloud.serveLake(lake);
  gateway.intercept = (call, pass) =>
    call.operation === 'StartQueryExecution' ? awsError(call, 'AccessDeniedException') : pass();
  await deployment.start({ JOB_DATE: failed });
  gateway.intercept = undefined;
  const { succeeded } = await reportOf(deployment, await deployment.start({ JOB_DATE: next }));
  const { days } = await resultsIn(deployment.out).list();
  expect([succeeded.length, days.map(({ date }) => date), await listDebts(deployment.out)]).toEqual([
    1,
    [failed, next],
    [],
  ]);
  expect(hook.received).toHaveLength(1);
});

test('a digest and an event each make at most 15 calls to AWS for a company, with every table in use', async () => {
  const { bucket, key } = parseS3Url(outputs.CompaniesUrl);
  const files = await cloud.bucket(bucket);
  await files.write(key, `company_id,notify\n${COMPANY},slack:team`);
  const exceptions = parseS3Url(outputs.ExceptionsUrl).key;
  await files.write(
    exceptions,
    `${EXCEPTIONS_HEADER}\n${COMPANY},IAM.1,,known,${addDays(TODAY, 99)},Meant,CISO`,
  );
  for (const offset of [1, 2]) {
    const lake = folder();
    const arrived = `${addDays(TODAY, offset - 1)}T00:00:00Z`;
    const given = [failing('known'), failing(`new on day ${offset}`)];
    await writeBronze(
      lake,
      COMPANY,
      given.map((each) => finding({ ...each, arrived, modified: arrived })),
    );
    await cloud.serveLake(lake);
    gateway.calls.length = 0;
    await deployment.start({ JOB_DATE: addDays(TODAY, offset) });
  }
  const day = await resultsIn(deployment.out).day();
  expect([(await day.readRisks()).all.length, day.tables.has('_remembered_failures')]).toEqual([1, true]);
  expect(hook.received[1].body).toContain('new on day 2');
  // A function asks for these once in a run, however many companies it serves.
  const isOnce = ({ url, operation }: Call) =>
    url.pathname.endsWith('.csv') || operation === 'DescribeEventBus';
  for (const name of ['Deliveriesdigest', 'Deliveriesevent']) {
    const { id } = deployment.lambda(name).resource;
    const own = gateway.calls.filter((call) => call.caller === id && !isOnce(call));
    expect(own.length).toBeGreaterThan(5);
    expect(own.map(({ operation, url }) => `${operation} ${url.href}`).slice(15)).toEqual([]);
  }
});
