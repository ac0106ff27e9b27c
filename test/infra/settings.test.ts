import { readFileSync } from 'node:fs';
import { expect, test } from '@jest/globals';
import { configSchema, type EnvironmentConfig } from '../../lib/environments/config.js';
import { needsOf } from '../../lib/environments/needs.js';
import { roleIn } from '../support/aws/companies-hubs.js';
import { allows, statementsOf } from '../support/aws/iam.js';
import { type Json, synthesize, WHOLE_DAY } from '../support/aws/synth.js';

const key = (name: string) => `arn:aws:kms:eu-west-1:210987654321:key/${name}`;
const topic = (name: string) => `arn:aws:sns:eu-west-1:210987654321:${name}`;

const FUNCTIONS = {
  discover: 'Discover',
  score: 'ScoreCompany',
  recordFailure: 'RecordFailure',
  collect: 'Collect',
  page: 'Deliveriespage',
  index: 'Deliveriesindex',
  digest: 'Deliveriesdigest',
  mysql: 'Deliveriesmysql',
  event: 'Deliveriesevent',
  portal: 'PortalServer',
  planFetch: 'PlanFunction',
  fetch: 'PullFunction',
  reportFetch: 'SummaryFunction',
  ingest: 'IngestFunction',
  findLogs: 'FindFunction',
  convertLogs: 'ConvertFunction',
  reportLogs: 'ReportFunction',
};

/** No setting has its default. */
const SETTINGS = {
  ...WHOLE_DAY,
  name: 'other',
  account: '210987654321',
  region: 'eu-west-1',
  catalog: 'Shared',
  catalogAccounts: ['333333333333'],
  catalogKeyArn: key('catalog'),
  bronze: { buckets: ['raw'], keyArns: [key('raw')] },
  output: { bucket: 'scores', prefix: 'daily' },
  schedule: 'rate(2 days)',
  concurrency: 7,
  layout: 'hive',
  compression: 'none',
  rules: 'aws',
  windowDays: 5,
  staleHours: 48,
  resources: false,
  deadlines: { critical: 1 },
  summaryTables: false,
  historyDatabase: 'past',
  historyCompanies: ['xs22xw4aw73q'],
  scanLimitGb: 3,
  retainData: false,
  memory: Object.fromEntries(Object.keys(FUNCTIONS).map((name, index) => [name, 600 + index])),
  alarmEmails: ['ops@example.com'],
  companiesFile: 's3://lists/customers.csv',
  companiesKeyArn: key('lists'),
  fetchSchedule: 'rate(3 days)',
  fetchRoleName: 'auditor',
  fetchConcurrency: 9,
  mysql: { ...WHOLE_DAY.mysql, keyArn: key('mysql'), host: 'db.example.com', port: 3307, database: 'scores' },
  digestTopicArns: [topic('owners')],
  digestKeyArns: [key('owners')],
  eventBus: 'security',
  accessLogs: {
    sources: [{ bucket: 'delivered', prefix: 'alb/{yyyy}/{MM}/{dd}/' }],
    keyArns: [key('logs')],
    database: 'traffic',
    schedule: 'rate(4 days)',
    lookbackDays: 6,
    concurrency: 11,
  },
} satisfies EnvironmentConfig;

const app = synthesize(SETTINGS);
const all = (type: string, pick: (properties: Json) => unknown) =>
  app.ofType(type).map(({ Properties }) => pick(Properties));
const lambda = (name: string) => app.ofType('Lambda::Function').find(({ id }) => id.includes(name))!;
const variables = (name: string) => lambda(name).Properties.Environment.Variables;
const may = (name: string, action: string, ...resources: string[]) =>
  resources.map((resource) => allows(statementsOf(app, lambda(name)), [action, resource]));
const stack = () =>
  JSON.parse(readFileSync(`${app.outdir}/manifest.json`, 'utf8')).artifacts['hubscore-other'];

function machine(name: string) {
  const { id, Properties } = app
    .ofType('StepFunctions::StateMachine')
    .find((each) => each.Properties.StateMachineName === `hubscore-other-${name}`)!;
  return {
    concurrency: Object.values<Json>(JSON.parse(Properties.DefinitionString).States).find(
      ({ Type }) => Type === 'Map',
    ).MaxConcurrency,
    schedule: app.ofType('Scheduler::Schedule').find((each) => each.Properties.Target.Arn === id)!.Properties
      .ScheduleExpression,
  };
}

const isDelivered = (name: string) => JSON.parse(variables('Discover').DELIVERIES).includes(name);

/** For each setting, where it shows in the stacks and what has to be there. */
const EFFECTS: Record<keyof EnvironmentConfig, [actual: () => unknown, expected: unknown]> = {
  name: [() => variables('Deliveriesevent').ENVIRONMENT, 'other'],
  account: [() => stack().environment.split('/')[2], '210987654321'],
  region: [() => stack().environment.split('/')[3], 'eu-west-1'],
  catalog: [() => variables('Discover').CATALOG_NAME, 'Shared'],
  catalogAccounts: [
    () =>
      may(
        'ScoreCompany',
        'glue:GetTable',
        ...['333333333333', '444444444444'].map((id) => `arn:aws:glue:ap-northeast-1:${id}:catalog`),
      ),
    [true, false],
  ],
  catalogKeyArn: [() => may('Discover', 'kms:Decrypt', key('catalog')), [true]],
  bronze: [
    () => [
      ...may('ScoreCompany', 's3:GetObject', 'arn:aws:s3:::raw/x'),
      ...may('ScoreCompany', 'kms:Decrypt', key('raw')),
    ],
    [true, true],
  ],
  output: [() => variables('ScoreCompany').OUTPUT_URL, 's3://scores/daily/'],
  schedule: [() => machine('compliance').schedule, 'rate(2 days)'],
  memory: [
    () => [
      Object.fromEntries(
        Object.entries(FUNCTIONS).map(([name, id]) => [name, lambda(id).Properties.MemorySize]),
      ),
      needsOf(configSchema.parse(SETTINGS)).memory,
    ],
    [SETTINGS.memory, SETTINGS.memory],
  ],
  concurrency: [() => machine('compliance').concurrency, 7],
  layout: [
    () => [variables('Discover').LAYOUT, JSON.stringify(app.ofType('Glue::Table')).includes('company_id=')],
    ['hive', true],
  ],
  compression: [() => variables('Discover').COMPRESSION, 'none'],
  rules: [() => variables('Discover').RULES, 'aws'],
  windowDays: [() => variables('Discover').WINDOW_DAYS, '5'],
  staleHours: [() => variables('Discover').STALE_HOURS, '48'],
  resources: [() => variables('Discover').RESOURCES, 'false'],
  deadlines: [
    () => JSON.parse(variables('Discover').DEADLINES),
    { critical: 1, high: 30, medium: 90, low: 120 },
  ],
  summaryTables: [() => variables('ScoreCompany').TABLES_URL, undefined],
  historyDatabase: [
    () => all('Glue::Database', (each) => each.DatabaseInput.Name),
    expect.arrayContaining(['past']),
  ],
  historyCompanies: [
    () => all('Glue::Table', (each) => each.TableInput.Parameters['projection.company_id.values']),
    expect.arrayContaining(['xs22xw4aw73q']),
  ],
  scanLimitGb: [
    () => all('Athena::WorkGroup', (each) => each.WorkGroupConfiguration.BytesScannedCutoffPerQuery),
    [3e9, 3e9],
  ],
  retainData: [
    () => [
      stack().properties.terminationProtection,
      ...new Set(app.ofType('S3::Bucket').map((each) => each.DeletionPolicy)),
    ],
    [false, 'Delete'],
  ],
  alarmEmails: [() => all('SNS::Subscription', (each) => each.Endpoint), ['ops@example.com']],
  portal: [() => app.ofType('ApiGateway::RestApi').length, 1],
  landing: [() => app.ofType('Lambda::EventSourceMapping').length, 1],
  companiesFile: [
    () => [variables('Deliveriespage').COMPANIES_URL, variables('Deliveriespage').COMPANIES_REQUIRED],
    ['s3://lists/customers.csv', 'true'],
  ],
  companiesKeyArn: [() => may('Deliveriesdigest', 'kms:Decrypt', key('lists')), [true]],
  fetch: [() => may('PullFunction', 'sts:AssumeRole', roleIn('111111111111', 'auditor')), [true]],
  fetchSchedule: [() => machine('fetch').schedule, 'rate(3 days)'],
  fetchRoleName: [() => may('PullFunction', 'sts:AssumeRole', roleIn('111111111111')), [false]],
  fetchConcurrency: [() => machine('fetch').concurrency, 9],
  mysql: [
    () => [
      isDelivered('mysql'),
      JSON.parse(variables('Deliveriesmysql').ADDRESS),
      ...may('Deliveriesmysql', 'kms:Decrypt', key('mysql')),
    ],
    [true, { host: 'db.example.com', port: 3307, database: 'scores' }, true],
  ],
  pages: [() => ['page', 'index'].map(isDelivered), [true, true]],
  pageUrl: [() => variables('Deliveriesdigest').PAGE_URL, WHOLE_DAY.pageUrl],
  digests: [() => isDelivered('digest'), true],
  digestTopicArns: [
    () => may('Deliveriesdigest', 'sns:Publish', topic('owners'), topic('strangers')),
    [true, false],
  ],
  digestKeyArns: [
    () => may('Deliveriesdigest', 'kms:GenerateDataKey', key('owners'), key('raw')),
    [true, false],
  ],
  events: [() => isDelivered('event'), true],
  eventBus: [
    () => [
      variables('Deliveriesevent').EVENT_BUS,
      ...may(
        'Deliveriesevent',
        'events:PutEvents',
        'arn:aws:events:ap-northeast-1:123456789012:event-bus/security',
      ),
    ],
    ['security', true],
  ],
  accessLogs: [
    () => [
      machine('access-logs'),
      variables('FindFunction').LOOKBACK_DAYS,
      all('Glue::Database', (each) => each.DatabaseInput.Name).includes('traffic'),
      ...may('ConvertFunction', 'kms:Decrypt', key('logs')),
    ],
    [{ concurrency: 11, schedule: 'rate(4 days)' }, '6', true, true],
  ],
};

test.each(Object.entries(EFFECTS))('the setting %s takes effect', (_name, [actual, expected]) =>
  expect(actual()).toEqual(expected),
);

test('every setting is among those', () => {
  expect(Object.keys(EFFECTS).sort()).toEqual(Object.keys(configSchema.shape).sort());
});
