import { readFileSync } from 'node:fs';
import path from 'node:path';
import {
  CreateSecretCommand,
  PutSecretValueCommand,
  SecretsManagerClient,
} from '@aws-sdk/client-secrets-manager';
import { CreateTopicCommand, SNSClient } from '@aws-sdk/client-sns';
import { afterEach, beforeEach, describe, expect, test } from '@jest/globals';
import { addDays, dayOf } from '../../lib/days.js';
import { parseS3Url, S3Store } from '../../lib/storage/stores/s3-store.js';
import { reportUrlIn } from '../../lib/workflow/state-machine/result.js';
import { companiesHubs, externalIdOf, roleIn } from '../support/aws/companies-hubs.js';
import { deploy } from '../support/aws/deployment.js';
import { awsError, type Call, inputOf, json, proxyTo } from '../support/aws/gateway.js';
import type { Execution } from '../support/aws/step-functions.js';
import { synthesize, WHOLE_DAY } from '../support/aws/synth.js';
import { doc } from '../support/docs.js';
import { copyObjects, folderStore, keysOf, readText } from '../support/files.js';
import { asff, COMPANY, DATE } from '../support/findings.js';
import { ROOT } from '../support/tools.js';
import { startWebhook } from '../support/webhook.js';
import { OTHER, reportOf, sampleLake } from '../workflow/compliance-suite.js';
import { launchChromium, openPage } from './clients/browser.js';
import { startRealCloud } from './clients/cloud.js';
import { newDatabase, PASSWORD, sql } from './clients/mariadb.js';

const cloud = await startRealCloud();
const { gateway } = cloud;
for (const service of ['secretsmanager', 'sns', 'events'])
  gateway.services[service] = proxyTo(process.env.TEST_MOTO!);
const hubs = companiesHubs(gateway);
const hook = await startWebhook();
const secrets = new SecretsManagerClient();

const createSecret = async (Name: string, SecretString: string) =>
  (await secrets.send(new CreateSecretCommand({ Name, SecretString }))).ARN!;
await createSecret('hubscore-test/team', hook.url('hunter2'));
const secretArn = await createSecret('mysql', '{}');
const { TopicArn } = await new SNSClient().send(new CreateTopicCommand({ Name: 'owners' }));

const synthesis = synthesize({ ...WHOLE_DAY, mysql: { ...WHOLE_DAY.mysql, secretArn } });
const deployment = await deploy(cloud, process.env.TEST_NODE24, synthesis);
const { out, lake } = deployment;
const outputs = synthesis.outputs['hubscore-test'];
const site = new S3Store(outputs.SiteUrl);

/** The runtime's file of authorities is the one thing that only Lambda has. */
function trust(authorities: string | undefined) {
  const loader = deployment.lambda('Deliveriesmysql');
  loader.stop();
  loader.resource.Properties.Environment.Variables.NODE_EXTRA_CA_CERTS = authorities;
}

await sql(
  `CREATE USER IF NOT EXISTS secure@localhost IDENTIFIED BY '${PASSWORD}' REQUIRE SSL; GRANT CREATE, INSERT, UPDATE, DELETE, SELECT ON *.* TO secure@localhost`,
);

const OWN = '111111111111';
const THEIRS = '222222222222';
const TOMORROW = addDays(dayOf(new Date()), 1);
const fresh = (rest = {}) => asff({ modified: new Date().toISOString(), ...rest });
const failing = (resource: string) => fresh({ control: 'S3.1', result: 'FAILED', resource, name: '本番' });

async function putCompanies(...rows: string[]) {
  const { bucket, key } = parseS3Url(outputs.CompaniesUrl);
  await new S3Store(`s3://${bucket}`).write(
    key,
    ['company_id,name,language,role_arn,external_id,region,notify', ...rows].join('\r\n'),
  );
}
const rowFor = (company: string, account: string, notify = '') =>
  `${company},${company === COMPANY ? '港銀行,ja' : 'Other,en'},${roleIn(account)},${externalIdOf(account)},us-east-1,${notify}`;

beforeEach(async () => {
  trust(process.env.TEST_MARIADB_CA);
  const { port, pathname } = new URL(await newDatabase());
  const secret = {
    username: 'secure',
    password: PASSWORD,
    host: 'localhost',
    port,
    dbname: pathname.slice(1),
  };
  await secrets.send(
    new PutSecretValueCommand({ SecretId: secretArn, SecretString: JSON.stringify(secret) }),
  );
  hubs.set(OWN, [[fresh(), fresh({ control: 'IAM.2' })], [], [failing('arn:bucket <!channel>')]]);
  hubs.set(THEIRS, [[fresh({ account: THEIRS })]]);
  await putCompanies(rowFor(COMPANY, OWN, `slack:team ${TopicArn}`), rowFor(OTHER, THEIRS));
});

const fetchAll = () => deployment.start({}, 'fetch');
const runDay = () => deployment.start({ JOB_DATE: TOMORROW });
const fetchReportOf = async ({ output, cause }: Execution) =>
  JSON.parse(await readText(out, reportUrlIn(output?.message ?? cause)!.slice(out.url('').length)));
const callsTo = (service: string) =>
  gateway.calls.filter((call) => call.service === service && call.caller.startsWith('Compliance'));
const events = () =>
  callsTo('events')
    .filter(({ operation }) => operation === 'PutEvents')
    .map((call) => JSON.parse(inputOf(call).Entries[0].Detail));
const scores = () =>
  sql("SELECT company_id, score FROM company_summary WHERE standard_id = 'ALL' ORDER BY 1");
const SCORES = [
  { company_id: OTHER, score: '100.00' },
  { company_id: COMPANY, score: '66.67' },
];

test('from a companies file and an empty lake to MySQL, a page and one digest, all with the same figures', async () => {
  expect(await keysOf(lake)).toEqual([]);
  expect(await fetchReportOf(await fetchAll())).toMatchObject({
    succeeded: [
      { company_id: OTHER, findings: 1 },
      { company_id: COMPANY, findings: 3 },
    ],
    controls: { status: 'succeeded' },
    failed: [],
  });
  expect((await runDay()).output).toMatchObject({ succeeded: 2, failed: 0, undelivered: 0 });

  expect(await scores()).toEqual(SCORES);
  expect(await sql('SELECT resource_id, severity, control_title FROM failing_resources')).toEqual([
    { resource_id: 'arn:bucket <!channel>', severity: 'critical', control_title: 'Block public access' },
  ]);

  expect(await sql('SELECT resource_id, `change`, failing_since FROM failure_changes')).toEqual([
    { resource_id: 'arn:bucket <!channel>', change: 'began', failing_since: TOMORROW },
  ]);

  const copy = folderStore();
  const browser = await launchChromium();
  await copyObjects(site, copy);
  try {
    const { page, problems } = await openPage(browser, copy.url('index.html'));
    await page.getByRole('link', { name: '港銀行' }).click();
    await page.waitForSelector('body.interactive #score');
    expect([await page.locator('.eyebrow, .headline, #resources code').allTextContents(), problems]).toEqual([
      ['セキュリティ準拠状況', '66.67%', 'arn:bucket <!channel>'],
      [],
    ]);
  } finally {
    await browser.close();
  }
  const put = gateway.calls.find(
    ({ operation, url }) => operation === 'PUT' && url.pathname.endsWith('index.html'),
  )!;
  expect(put.headers['content-type']).toBe('text/html; charset=utf-8');

  expect(hook.received).toHaveLength(1);
  const [published] = callsTo('sns').map(({ body }) => new URLSearchParams(body.toString()).get('Message'));
  for (const text of [
    '港銀行: 66.67%',
    '3 件中 2 件',
    '[重大] S3.1 Block public access · arn:bucket',
    `https://scores.example.com/${COMPANY}/`,
  ])
    expect([hook.received[0].body, published]).toEqual(Array(2).fill(expect.stringContaining(text)));
  expect(hook.received[0].body).not.toContain('<!channel>');
  const event = events().find(({ company_id }) => company_id === COMPANY);
  expect(event).toMatchObject({
    version: 1,
    outcome: 'succeeded',
    score: 66.67,
    score_change: null,
    gaps: [],
  });
  expect(Object.keys(event)).toEqual(
    Object.keys(JSON.parse(/```json\n(\{\s+"version".*?)```/s.exec(doc('delivering.md'))![1])),
  );

  expect((await runDay()).output).toMatchObject({ undelivered: 0 });
  expect([hook.received.length, callsTo('sns').length, await scores()]).toEqual([1, 1, SCORES]);

  const template = JSON.parse(readFileSync(path.join(ROOT, 'templates/company-role.json'), 'utf8'));
  const asCompany = gateway.calls.filter(({ service }) => service === 'securityhub');
  const actions = asCompany.map(
    ({ url }) =>
      `securityhub:${url.pathname === '/findings' ? 'GetFindings' : 'ListSecurityControlDefinitions'}`,
  );
  expect(new Set(actions)).toEqual(
    new Set(template.Resources.Reader.Properties.Policies[0].PolicyDocument.Statement[0].Action),
  );
  expect(
    JSON.stringify(synthesis.ofType('Lambda::Function').map(({ id }) => deployment.lambda(id).output)),
  ).not.toMatch(/hunter2|p@ss/);
});

describe('a delivery that fails holds back nothing else, fails the run, and is completed by the next', () => {
  const refuse = (isMeant: (call: Call) => boolean) => () => {
    gateway.intercept = (call, pass) =>
      isMeant(call) ? awsError(call, 'AccessDenied', 'refused', 403) : pass();
  };
  const isPutOf = (end: RegExp) => (call: Call) => call.operation === 'PUT' && end.test(call.url.pathname);
  const refusedEntry = json({
    FailedEntryCount: 1,
    Entries: [{ ErrorCode: 'InternalFailure', ErrorMessage: 'refused' }],
  });
  test.each<[string, (string | null)[], RegExp, () => void]>([
    ['page', [COMPANY], /refused/, refuse(isPutOf(new RegExp(`/${COMPANY}/index.html$`)))],
    ['index', [null], /refused/, refuse(isPutOf(/^.[^/]+.index.html$/))],
    ['digest', [COMPANY], /slack:team: the webhook answered 500$/, () => (hook.answer = () => [500])],
    ['mysql', [OTHER, COMPANY], /self.signed certificate/, () => trust(undefined)],
    [
      'event',
      [OTHER, COMPANY],
      /InternalFailure: refused/,
      () => (gateway.intercept = (call, pass) => (call.operation === 'PutEvents' ? refusedEntry : pass())),
    ],
    [
      'event',
      [OTHER, COMPANY],
      /Cannot find the event bus default/,
      refuse(({ operation }) => operation === 'DescribeEventBus'),
    ],
  ])('%s', async (delivery, companies, cause, breakIt) => {
    await fetchAll();
    breakIt();
    const execution = await runDay();
    expect(execution.error).toBe('DeliveriesFailed');
    const { succeeded, deliveries = [] } = await reportOf(deployment, execution);
    expect([succeeded.length, deliveries.length]).toEqual([2, 9]);
    expect(deliveries.filter(({ status }) => status === 'failed')).toMatchObject(
      companies.map((company_id) => ({ delivery, company_id, detail: expect.stringMatching(cause) })),
    );
    expect((await deployment.lambda('Collect').metrics(1))[0].DeliveriesFailed).toBe(companies.length);

    gateway.intercept = hook.answer = undefined;
    if (delivery === 'mysql') trust(process.env.TEST_MARIADB_CA);
    expect((await runDay()).output).toMatchObject({ undelivered: 0 });
    expect([
      await scores(),
      (await keysOf(site)).length,
      hook.received.length,
      callsTo('sns').length,
    ]).toEqual([SCORES, 3, 1, 1]);
  });
});

test('a backfill loads and shows, tells of every outcome, and sends no digest', async () => {
  await cloud.serveLake(await sampleLake());
  const { deliveries = [] } = await reportOf(deployment, await deployment.start({ JOB_DATE: DATE }));
  expect(deliveries.filter(({ company_id }) => company_id === COMPANY).map(({ status }) => status)).toEqual([
    'delivered',
    'skipped',
    'delivered',
    'delivered',
  ]);
  expect(hook.attempts + callsTo('sns').length).toBe(0);
  expect(
    events()
      .map((each) => [each.outcome, each.reason, each.is_backfill])
      .sort(),
  ).toEqual([
    ['skipped', 'No bronze tables', true],
    ['skipped', 'No data in window', true],
    ['succeeded', null, true],
    ['succeeded', null, true],
  ]);
});

describe('a fetch', () => {
  const puller = deployment.lambda('PullFunction');
  beforeEach(() => void (puller.toldMs = 0));
  afterEach(() => void (puller.toldMs = undefined));

  test('that runs out of time after every page goes on where it stopped', async () => {
    expect((await fetchReportOf(await fetchAll())).succeeded).toMatchObject([
      { findings: 1 },
      { findings: 3 },
    ]);
    const own = gateway.calls.filter(({ caller, url }) => caller === OWN && url.pathname === '/findings');
    expect(own.map((call) => inputOf(call).NextToken)).toEqual([undefined, '1', '2']);
    expect(await keysOf(lake, COMPANY)).toHaveLength(1);
  });

  test.each<[string, RegExp, () => unknown]>([
    ['is denied its role', /AssumeRole/, () => hubs.delete(OWN)],
    [
      'has a bad row',
      /companies.csv, row 2: role_arn/,
      () => putCompanies(`${COMPANY},,,reader,,,`, rowFor(OTHER, THEIRS)),
    ],
    [
      'fails at its last page',
      /InvalidInputException/,
      () =>
        (gateway.intercept = (call, pass) =>
          call.body.includes('"NextToken":"2"') ? awsError(call, 'InvalidInputException') : pass()),
    ],
  ])('of a company that %s stores nothing of it, and fails it alone', async (_name, cause, breakIt) => {
    await breakIt();
    const execution = await fetchAll();
    expect([execution.error, await fetchReportOf(execution), await keysOf(lake, COMPANY)]).toMatchObject([
      'FetchesFailed',
      {
        succeeded: [{ company_id: OTHER }],
        failed: [{ company_id: COMPANY, error: expect.stringMatching(cause) }],
        controls: { status: 'succeeded' },
      },
      [],
    ]);
    expect((await deployment.lambda('SummaryFunction').metrics(1))[0].FetchesFailed).toBe(1);
  });
});
