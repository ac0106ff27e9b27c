import { GetDatabasesCommand } from '@aws-sdk/client-glue';
import { beforeEach, describe, expect, test } from '@jest/globals';
import { addDays, dayOf } from '../../lib/days.js';
import { parseEnvironment } from '../../lib/environments/config.js';
import { needsOf } from '../../lib/environments/needs.js';
import { parseS3Url, S3Store } from '../../lib/storage/stores/s3-store.js';
import { check } from '../../lib/upkeep/check/check.js';
import type { CheckLine } from '../../lib/upkeep/check/lines.js';
import { queryAnswer, queryError, stackAnswer, testAccount, xmlMembers } from '../support/aws/account.js';
import { startCloud } from '../support/aws/cloud.js';
import { companiesHubs, externalIdOf, roleIn } from '../support/aws/companies-hubs.js';
import { deploy } from '../support/aws/deployment.js';
import { awsError, type Call, json } from '../support/aws/gateway.js';
import { type Json, synthesize, WHOLE_DAY } from '../support/aws/synth.js';
import { cli, startCli } from '../support/cli.js';
import { keysOf, pageText } from '../support/files.js';
import { ACCOUNT, asff, COMPANY } from '../support/findings.js';
import { publishDay } from '../support/published.js';
import { startWebhook } from '../support/webhook.js';

const cloud = await startCloud();
const { gateway } = cloud;
const hook = await startWebhook();
const SETTINGS = { ...WHOLE_DAY, mysql: undefined, accessLogs: undefined, portal: undefined };
const deployment = await deploy(cloud, process.execPath, synthesize(SETTINGS));
const hubs = companiesHubs(gateway);
const account = testAccount(gateway, deployment.lambda);

const TODAY = dayOf(new Date());
const ALARMS = 'arn:aws:sns:ap-northeast-1:123456789012:alarms';
const OWNERS = 'arn:aws:sns:eu-west-1:123456789012:owners';
const OUTPUTS = { ...deployment.synthesis.outputs['hubscore-test'], AlarmTopicArn: ALARMS };
const ROW = `${COMPANY},${roleIn(ACCOUNT)},${externalIdOf(ACCOUNT)},us-east-1,slack:team ${OWNERS}`;
const companiesAt = parseS3Url(OUTPUTS.CompaniesUrl);
const companiesStore = new S3Store(`s3://${companiesAt.bucket}`);
const putCompanies = (row: string) =>
  companiesStore.write(companiesAt.key, `company_id,role_arn,external_id,region,notify\n${row}`);

let stack: { status: string; outputs: Json } | undefined;
let subscriptions: Record<string, string[]>;
gateway.services.cloudformation = () => stackAnswer(stack);
gateway.services.sns = ({ body }) => {
  const own = subscriptions[new URLSearchParams(String(body)).get('TopicArn')!];
  const items = own?.map(
    (arn) =>
      `<SubscriptionArn>${arn}</SubscriptionArn><Protocol>email</Protocol><Endpoint>ops@example.com</Endpoint>`,
  );
  return items
    ? queryAnswer('ListSubscriptionsByTopic', `<Subscriptions>${xmlMembers(items)}</Subscriptions>`)
    : queryError('NotFound');
};
gateway.services.secretsmanager = (call) => awsError(call, 'ResourceNotFoundException');
gateway.services.events = () => json({ Entries: [{ EventId: 'e' }] });

beforeEach(async () => {
  stack = { status: 'UPDATE_COMPLETE', outputs: { ...OUTPUTS } };
  subscriptions = { [ALARMS]: [`${ALARMS}:1`], [OWNERS]: [`${OWNERS}:1`] };
  account.parameters['/hubscore-test/team'] = hook.url('hunter2');
  hubs.set(ACCOUNT, [[asff({ modified: new Date().toISOString() })]]);
  await putCompanies(ROW);
  await publishDay(deployment.out, TODAY, [{}]);
});

async function checked(more: Json = {}, now = new Date()) {
  const environment = parseEnvironment({ ...SETTINGS, ...more });
  const lines: CheckLine[] = [];
  const settings = { ...environment, needs: needsOf(environment) };
  await check({
    environment: 'test',
    region: environment.region,
    settings,
    now,
    tell: (line) => lines.push(line),
    onWait: () => undefined,
  });
  expect(lines.filter(({ result, advice }) => (result === 'passed') !== (advice === null))).toEqual([]);
  expect(JSON.stringify(lines)).not.toContain('hunter2');
  return lines;
}
/** The first line that did not pass, as one text, after seeing that only it failed. */
function firstTrouble(lines: CheckLine[]) {
  const [first, ...others] = lines.filter(({ result }) => result !== 'passed');
  expect(others.filter(({ result }) => result === 'failed')).toEqual([]);
  return first && `${first.result}: ${first.check}: ${first.detail} → ${first.advice}`;
}

/** But for Athena's results, which expire. */
async function everythingStored() {
  const keys = await Promise.all(
    deployment.buckets.map(async (bucket) => (await keysOf(bucket)).map((key) => bucket.url(key))),
  );
  const { DatabaseList } = await cloud.glue.send(new GetDatabasesCommand());
  return [keys.flat().filter((url) => !/\/athena\/[\w-]+\.csv$/.test(url)), DatabaseList];
}

/** Nobody got a message, every execution succeeded, and no metric that an alarm watches was sent. */
async function expectQuiet() {
  const sent = gateway.calls.filter(
    ({ operation, body }) => operation === 'PutEvents' || body.includes('Action=Publish'),
  );
  const statuses = [];
  for (const call of gateway.calls.filter(({ operation }) => operation === 'DescribeExecution').slice(-1))
    statuses.push(JSON.parse(String((await gateway.services.states(call)).body)).status);
  const metrics = deployment.lambda('Collect').output.filter((line) => line._aws);
  expect([hook.attempts, sent, statuses.filter((each) => each !== 'SUCCEEDED'), metrics]).toEqual([
    0,
    [],
    [],
    [],
  ]);
}

describe('before a deployment', () => {
  beforeEach(() => void (stack = undefined));
  const NOT_DEPLOYED = /^not checked: Stack: hubscore-test is not deployed → Run npx cdk deploy/;
  const SMALL = { concurrency: 10, fetchConcurrency: 10 };
  const BOOTSTRAP = '/cdk-bootstrap/hnb659fds/version';
  const TINY = Object.fromEntries(['page', 'index', 'digest', 'fetch', 'ingest'].map((name) => [name, 512]));

  test.each<[string, object, object, RegExp]>([
    ['a sound account', {}, {}, NOT_DEPLOYED],
    [
      'an account from before the plans, with default quotas',
      { plan: null, activeQueries: null },
      {},
      NOT_DEPLOYED,
    ],
    ["another account's credentials", { id: '999999999999' }, {}, /^failed: Credentials: .*999999999999/],
    ['no bootstrap', { parameters: {} }, {}, /^failed: Bootstrap: .* → Run npx cdk bootstrap -c env=test$/],
    ['an old bootstrap', { parameters: { [BOOTSTRAP]: '5' } }, {}, /^failed: Bootstrap: Version 5/],
    ['the Free plan', { plan: 'FREE' }, {}, /^failed: Account plan: .* → Upgrade/],
    [
      'a concurrency of 10',
      { concurrency: 10 },
      {},
      /^failed: Lambda concurrency: .* → Set fetchConcurrency: 10, or/,
    ],
    [
      'no room for a reservation',
      { concurrency: 102 },
      { mysql: WHOLE_DAY.mysql },
      /^failed: Lambda concurrency: mysql.connections reserves 3 of 102/,
    ],
    ['just room for it', { concurrency: 103 }, { mysql: WHOLE_DAY.mysql }, NOT_DEPLOYED],
    [
      "a new account's memory",
      { concurrency: 10, functionSizes: [128] },
      SMALL,
      /^not checked: Lambda memory: .* set memory: { page: 512, digest: 512, index: 512, ingest: 512 }$/,
    ],
    [
      'settings that fit it',
      { concurrency: 10, functionSizes: [] },
      { ...SMALL, memory: TINY },
      NOT_DEPLOYED,
    ],
    [
      'too few queries',
      { activeQueries: null },
      { concurrency: 21 },
      /^failed: Athena queries: .* → Set concurrency: 20/,
    ],
  ])('%s', async (_name, broken, settings, expected) => {
    Object.assign(account, broken);
    expect(firstTrouble(await checked(settings))).toMatch(expected);
  });

  test('a call that the operator may not make is not checked, and credentials that do not work fail', async () => {
    gateway.intercept = (call, pass) =>
      call.service === 'servicequotas' ? awsError(call, 'AccessDeniedException') : pass();
    expect(firstTrouble(await checked())).toMatch(/^not checked: Athena queries: /);
    gateway.intercept = () => queryError('ExpiredToken');
    expect(await checked()).toMatchObject([{ check: 'Credentials', result: 'failed' }]);
  });

  test('the command exits with 0 for an environment that is ready, and with 1 for one that it does not know', async () => {
    expect(await cli('check', '--env', 'prod')).toMatchObject({
      status: 0,
      stdout: expect.stringMatching(/^passed +Credentials[^]*\n6 passed, 0 failed, 1 not checked\n$/),
    });
    const { status, stdout } = await cli('check', '--env', 'prd', '--format', 'json');
    expect([status, JSON.parse(stdout).checks.at(-1)]).toMatchObject([
      1,
      { check: 'Stack', result: 'failed' },
    ]);
  });
});

describe('after a deployment', () => {
  test('a portal is tried', async () => {
    stack!.outputs.PortalUrl = hook.url('');
    expect((await checked()).filter(({ result }) => result === 'failed')).toMatchObject([
      { check: 'Portal' },
      { check: 'Portal sign-in' },
    ]);
  });

  test.each([
    ['its own lake', {}],
    ['no lake of its own', { LakeUrl: undefined }],
  ])('with %s, every line passes, nobody hears of it, and nothing is left', async (_name, outputs) => {
    Object.assign(stack!.outputs, outputs);
    const before = await everythingStored();
    const lines = await checked();
    expect(firstTrouble(lines)).toBeUndefined();
    expect(
      lines
        .slice(6)
        .map((line) => line.check)
        .join(', '),
    ).toBe(
      `Stack, Alarm subscriptions, Schedule, Fetch schedule, Companies, Target slack:team, Target owners, ${COMPANY} role, ${COMPANY} region, ${COMPANY} findings, ${COMPANY} results, Trial bronze and catalog, Trial state machine, Trial score, Trial tables, Trial digest, Trial event, Trial page, Trial clean-up`,
    );
    expect(await everythingStored()).toEqual(before);
    await expectQuiet();
  });

  const denying = (isChosen: (call: Call) => boolean) => () =>
    (gateway.intercept = (call, pass) =>
      isChosen(call) ? awsError(call, 'AccessDeniedException', 'denied', 403) : pass());
  const by = (name: string, call: Call) => call.caller.includes(name);
  const isPutOf = (part: string, { operation, url }: Call) =>
    operation === 'PUT' && url.pathname.includes(part);
  /** Changes what a query's result says on its way to whoever reads it. */
  const misreading = (isReader: (call: Call) => boolean, from: string | RegExp, to: string) => () =>
    (gateway.intercept = async (call, pass) => {
      const answer = await pass();
      if (!isReader(call) || call.operation !== 'GET' || !/\/athena\/.*csv$/.test(call.url.pathname))
        return answer;
      return { body: String(answer.body).replace(from, to) };
    });

  test.each<[string, () => unknown, RegExp]>([
    [
      'a stack that was rolled back',
      () => (stack!.status = 'UPDATE_ROLLBACK_COMPLETE'),
      /^failed: Stack: .*UPDATE_ROLLBACK_COMPLETE/,
    ],
    [
      "an earlier release's stack",
      () => delete stack!.outputs.LedgerUrl,
      /^failed: Stack: .*earlier release/,
    ],
    [
      'nobody to hear an alarm',
      () => (subscriptions[ALARMS] = []),
      /^failed: Alarm subscriptions: Nobody .* → Run aws sns subscribe/,
    ],
    [
      'a subscription that waits',
      () => subscriptions[OWNERS].push('PendingConfirmation'),
      /^failed: Target owners: Not confirmed: ops@example.com/,
    ],
    [
      'a webhook without a URL',
      () => delete account.parameters['/hubscore-test/team'],
      /^failed: Target slack:team: .* → Put the webhook's URL in the parameter \/hubscore-test\/team$/,
    ],
    [
      'a disabled schedule',
      () => ((account.scheduleState = 'DISABLED'), delete stack!.outputs.FetchScheduleName),
      /^failed: Schedule: .*disabled/,
    ],
    [
      'no companies file',
      () => companiesStore.remove([companiesAt.key]),
      /^failed: Companies: .* → Upload one/,
    ],
    [
      'a bad row of accounts',
      () => companiesStore.write('accounts.csv', `company_id,account_id\n${COMPANY},1E+11`),
      /^failed: Accounts: .*rounded/,
    ],
    ['a bad row', () => putCompanies(`${ROW}\nshort,,,,`), /^failed: Companies: .*row 3/],
    [
      'a wrong external id',
      () => putCompanies(ROW.replace('external-id', 'other-id')),
      /^failed: \w+ role: .*sts:AssumeRole.* → Compare/,
    ],
    [
      'a region without Security Hub',
      () =>
        (gateway.intercept = (call, pass) =>
          call.service === 'securityhub'
            ? awsError(call, 'InvalidAccessException', 'not subscribed', 401)
            : pass()),
      /^failed: \w+ region: .*not subscribed/,
    ],
    [
      'a region without findings',
      () => hubs.set(ACCOUNT, [[], []]),
      /^failed: \w+ region: .*no control findings in us-east-1/,
    ],
    [
      'stale findings',
      () => hubs.set(ACCOUNT, [[], [asff({ modified: `${addDays(TODAY, -4)}T00:00:00Z` })]]),
      /^failed: \w+ findings: /,
    ],
    [
      'old results',
      async () => (
        await deployment.out.remove(await keysOf(deployment.out)),
        publishDay(deployment.out, addDays(TODAY, -2), [{}])
      ),
      /^failed: \w+ results: .* → See why with hubscore status/,
    ],
    [
      'a catalog that refuses the operator',
      denying(({ operation, caller }) => operation === 'CreateDatabase' && caller === 'test'),
      /^not checked: Trial bronze and catalog: /,
    ],
    [
      'a scoring role that may not query',
      denying((call) => by('ScoreCompany', call) && call.service === 'athena'),
      /^failed: Trial state machine: .*denied.* → .*"companies-failed"/,
    ],
    [
      'a scoring role that may not publish',
      denying((call) => by('ScoreCompany', call) && isPutOf('control_status', call)),
      /^failed: Trial state machine: .*control_status/,
    ],
    [
      'a table that Athena cannot read',
      misreading(({ caller }) => caller === 'test', '"3"', '""'),
      /^failed: Trial tables: Athena reads 0.0%, 0 of 4, and the known score is 75.0%/,
    ],
    [
      'a bus that is gone',
      denying(({ service }) => service === 'events'),
      /^failed: Trial event: .*Cannot find the event bus/,
    ],
    [
      'a site that cannot be written',
      denying((call) => isPutOf('index.html', call)),
      /^failed: Trial page: .*"deliveries-failed"/,
    ],
    [
      'a discover role that may not write',
      denying((call) => by('Discover', call) && isPutOf('plan.json', call)),
      /^failed: Trial state machine: .*plan.json.* → .*"execution-failed"/,
    ],
    [
      'a collector that may not write',
      denying((call) => by('Collect', call) && call.operation === 'PUT'),
      /^failed: Trial state machine: .*_runs/,
    ],
  ])('%s', async (_name, spoil, expected) => {
    await spoil();
    const before = await everythingStored();
    expect(firstTrouble(await checked())).toMatch(expected);
    gateway.intercept = undefined;
    expect(await everythingStored()).toEqual(before);
    await expectQuiet();
  });

  test('an address of the settings whose subscription has lapsed', async () => {
    const trouble = firstTrouble(await checked({ alarmEmails: ['OPS@example.com', 'late@example.com'] }));
    expect(trouble).toMatch(
      /^failed: Alarm subscriptions: late@example.com is not subscribed → .* late@example.com$/,
    );
  });

  test('an engine that gives a wrong score fails the files, the tables and the page', async () => {
    gateway.intercept = (call, pass) => {
      if (call.operation === 'StartQueryExecution')
        call.body = Buffer.from(String(call.body).replaceAll("'ARCHIVED'", "'NEVER'"));
      return pass();
    };
    const failures = (await checked()).filter(({ result }) => result === 'failed');
    expect(failures.map((line) => line.check)).toEqual(['Trial score', 'Trial tables', 'Trial page']);
  });

  test('what a check could not remove is in no run and no index, and the next check removes it', async () => {
    const before = await everythingStored();
    let isOver = false;
    gateway.intercept = (call, pass) => {
      isOver ||= call.operation === 'DescribeExecution';
      const deletes = call.operation === 'DeleteDatabase' || call.url.searchParams.has('delete');
      return isOver && deletes && call.caller === 'test' && !call.body.includes('_check')
        ? awsError(call, 'Broken')
        : pass();
    };
    expect(firstTrouble(await checked())).toMatch(/^failed: Trial clean-up: /);
    gateway.intercept = undefined;
    expect((await deployment.start({ JOB_DATE: TODAY })).output).toMatchObject({
      succeeded: 0,
      skipped: 0,
      failed: 0,
    });
    const site = new S3Store(OUTPUTS.SiteUrl);
    expect(await pageText(site, 'index.html')).not.toContain('zz0check');
    expect((await cli('status', '--from', OUTPUTS.OutputUrl)).stdout).not.toContain('zz0check');
    await checked();
    const [keys, databases] = await everythingStored();
    expect([(keys as string[]).filter((key) => key.includes('zz0check')), databases]).toEqual([
      [],
      before[1],
    ]);
  });

  test('Ctrl-C waits until the made-up company is gone', async () => {
    const before = await everythingStored();
    const { child, done } = startCli(['check', '--env', 'test']);
    gateway.intercept = (call, pass) => (call.operation === 'StartExecution' && child.kill('SIGINT'), pass());
    const { stderr } = await done;
    expect([child.signalCode, stderr, await everythingStored()]).toEqual([
      'SIGINT',
      expect.stringContaining('Still trying'),
      before,
    ]);
  });
});
