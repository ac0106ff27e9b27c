import { readFileSync, statSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from '@jest/globals';
import aslValidator from 'asl-validator';
import { roleIn } from '../support/aws/companies-hubs.js';
import { allows, statementsOf } from '../support/aws/iam.js';
import { type Json, synthesize, WHOLE_DAY } from '../support/aws/synth.js';
import { headingsIn, section } from '../support/docs.js';
import { ROOT } from '../support/tools.js';

const app = synthesize(WHOLE_DAY);
const propertiesOf = (type: string, synthesis = app) =>
  synthesis.ofType(type).map(({ Properties }) => Properties);
const roleOf = (name: string, synthesis = app) =>
  statementsOf(
    synthesis,
    synthesis.ofType('Lambda::Function').find(({ id }) => id.includes(name))!,
  );
const glue = (resource: string) => `arn:aws:glue:ap-northeast-1:123456789012:${resource}`;

test('every bucket is private, encrypted, TLS-only and retained, and results expire after 365 days', () => {
  for (const { id, Properties, DeletionPolicy } of app.ofType('S3::Bucket')) {
    expect(Object.values(Properties.PublicAccessBlockConfiguration)).toEqual([true, true, true, true]);
    expect(Properties.BucketEncryption).toBeDefined();
    expect(DeletionPolicy).toMatch(/^Retain/);
    const policy = propertiesOf('S3::BucketPolicy').find(({ Bucket }) => Bucket === id.toLowerCase());
    expect(policy.PolicyDocument.Statement).toContainEqual(
      expect.objectContaining({ Effect: 'Deny', Condition: { Bool: { 'aws:SecureTransport': 'false' } } }),
    );
  }
  const output = app.ofType('S3::Bucket').find(({ id }) => id.includes('Output'))!;
  expect(output.Properties.LifecycleConfiguration.Rules).toMatchObject([{ ExpirationInDays: 365 }]);
});

test('every function is on Node 24, traced, and has its own role and a log group that expires', () => {
  const functions = propertiesOf('Lambda::Function');
  for (const each of functions)
    expect(each).toMatchObject({
      Runtime: 'nodejs24.x',
      TracingConfig: { Mode: 'Active' },
      LoggingConfig: { LogGroup: expect.any(String) },
    });
  expect(new Set(functions.map(({ Role }) => Role)).size).toBe(17);
  expect(new Set(propertiesOf('Logs::LogGroup').map(({ RetentionInDays }) => RetentionInDays))).toEqual(
    new Set([90]),
  );
});

describe('roles', () => {
  const EVERY_FUNCTION =
    'logs:CreateLogStream logs:PutLogEvents xray:PutTelemetryRecords xray:PutTraceSegments';
  const READ = 's3:GetObject s3:ListBucket';
  const WRITE = 's3:PutObject s3:AbortMultipartUpload';
  const CATALOG =
    'athena:ListDatabases athena:GetTableMetadata athena:GetDataCatalog glue:GetDatabase glue:GetDatabases glue:GetTable glue:GetTables glue:GetPartition glue:GetPartitions glue:BatchGetPartition';
  const CATALOG_KEY = 'kms:Decrypt kms:Encrypt kms:GenerateDataKey';
  const TABLES = 'glue:GetTable glue:CreateTable glue:UpdateTable glue:CreateDatabase';
  const NETWORK =
    'ec2:CreateNetworkInterface ec2:DescribeNetworkInterfaces ec2:DescribeSubnets ec2:DeleteNetworkInterface ec2:AssignPrivateIpAddresses ec2:UnassignPrivateIpAddresses';
  const delivery = (
    name: string,
    actions: string[],
    changes: string[] = [],
  ): [string, string[], string[]] => [
    `Deliveries${name}`,
    [READ, WRITE, 's3:DeleteObject', ...actions],
    [
      ...[`_debts/${name === 'index' ? 'all' : '????????????'}/${name}/*`, '_locks/????????????.*'].flatMap(
        (own) => ['put', 'delete'].map((verb) => `${verb} complianceoutput/scores/${own}`),
      ),
      ...[`deliveries/${name}`, 'silences'].map((own) => `put compliancescratch/runs/*/${own}/*`),
      ...changes,
    ].sort(),
  ];
  const QUERY =
    'athena:StartQueryExecution athena:GetQueryExecution athena:StopQueryExecution athena:GetWorkGroup lakeformation:GetDataAccess kms:Decrypt s3:GetBucketLocation s3:ListBucketMultipartUploads s3:ListMultipartUploadParts';
  const QUEUE =
    'sqs:ReceiveMessage sqs:DeleteMessage sqs:ChangeMessageVisibility sqs:GetQueueAttributes sqs:GetQueueUrl';

  /** Each function's actions, and the only places where it may put or delete an object. */
  const ROLES: [name: string, actions: string[], changes: string[]][] = [
    [
      'Discover',
      [CATALOG, CATALOG_KEY, READ, WRITE],
      ['put complianceoutput/scores/_debts/????????????/score/*', 'put compliancescratch/runs/*'],
    ],
    [
      'ScoreCompany',
      [CATALOG, CATALOG_KEY, QUERY, READ, WRITE, 's3:DeleteObject glue:CreateTable glue:UpdateTable'],
      [
        'delete complianceoutput/scores/*',
        'put complianceoutput/scores/*',
        'put compliancescratch/athena/*',
        'put compliancescratch/runs/*',
      ],
    ],
    ['RecordFailure', [WRITE], ['put compliancescratch/runs/*']],
    ['Collect', [READ, WRITE], ['put complianceoutput/scores/_runs/*']],
    ['IngestFunction', [READ, WRITE, QUEUE, TABLES, CATALOG_KEY], ['put compliancelandingzonelake/*']],
    ['PlanFunction', [READ, WRITE], ['put compliancescratch/runs/*']],
    [
      'PullFunction',
      [READ, WRITE, TABLES, CATALOG_KEY, 'sts:AssumeRole'],
      ['put compliancelandingzonelake/*', 'put compliancescratch/pulls/*', 'put compliancescratch/runs/*'],
    ],
    ['SummaryFunction', [READ, WRITE], ['put complianceoutput/scores/_fetches/*']],
    delivery(
      'page',
      [],
      [
        'delete compliancedeliveriessite/????????????/reviews/*',
        'put compliancedeliveriessite/????????????/index.html*',
        'put compliancedeliveriessite/????????????/reviews/*',
        'put complianceoutput/scores/_index/*',
      ],
    ),
    delivery(
      'index',
      [],
      ['put compliancedeliveriessite/index.html*', 'put complianceoutput/scores/_index/*'],
    ),
    delivery(
      'digest',
      ['secretsmanager:GetSecretValue ssm:GetParameter sns:Publish'],
      [
        'delete complianceoutput/scores/_locks/????????????_digest.*',
        'delete complianceoutput/scores/_digests/*',
        'put complianceoutput/scores/_digests/*',
        'put complianceoutput/scores/_locks/????????????_digest.*',
      ],
    ),
    delivery('mysql', [NETWORK, 'secretsmanager:GetSecretValue']),
    delivery('event', ['events:DescribeEventBus events:PutEvents']),
    ['PortalServer', [READ, 'secretsmanager:GetSecretValue'], []],
    ...['FindFunction', 'ConvertFunction'].map((name): (typeof ROLES)[number] => [
      name,
      [READ, WRITE, 's3:DeleteObject'],
      ['delete accesslogslake/*', 'put accesslogslake/*', 'put accesslogsscratch/runs/*'],
    ]),
    ['ReportFunction', [READ, WRITE], ['put accesslogslake/access_logs/_runs/*']],
  ];

  test('are all listed here, and have no managed or inline policy besides', () => {
    expect(ROLES).toHaveLength(propertiesOf('Lambda::Function').length);
    expect(propertiesOf('IAM::Role').filter((role) => role.ManagedPolicyArns ?? role.Policies)).toEqual([]);
  });

  test.each(ROLES)('%s may do nothing but this', (name, actions, changes) => {
    const statements = roleOf(name);
    expect(new Set(statements.flatMap(({ Action }) => Action))).toEqual(
      new Set([EVERY_FUNCTION, ...actions].join(' ').split(' ')),
    );
    const places = (verb: string, action: string) =>
      statements
        .filter(({ Action }) => [Action].flat().includes(action))
        .flatMap(({ Resource }) => Resource)
        .map((arn) => `${verb} ${arn.replace(/^arn:aws:s3:::(\w+)\w{8}/, '$1')}`);
    expect([...places('delete', 's3:DeleteObject'), ...places('put', 's3:PutObject')].sort()).toEqual(
      changes,
    );
  });

  test('reach every resource only by the actions that take none', () => {
    const unbounded = ROLES.flatMap(([name]) => roleOf(name)).filter(({ Resource }) =>
      [Resource].flat().includes('*'),
    );
    expect(new Set(unbounded.flatMap(({ Action }) => Action))).toEqual(
      new Set(
        `${NETWORK} lakeformation:GetDataAccess xray:PutTelemetryRecords xray:PutTraceSegments`.split(' '),
      ),
    );
  });

  test.each([
    ['ScoreCompany', 'glue:CreateTable', glue('table/xs22xw4aw73q/other')],
    ['ScoreCompany', 's3:GetObject', 'arn:aws:s3:::delivered/alb/x'],
    ['IngestFunction', 'glue:CreateTable', glue('table/reference/securityhub_controls')],
    ['PullFunction', 'sts:AssumeRole', 'arn:aws:iam::111111111111:role/admin'],
    ['Deliveriesdigest', 'secretsmanager:GetSecretValue', WHOLE_DAY.mysql.secretArn],
    [
      'Deliveriesdigest',
      'secretsmanager:GetSecretValue',
      WHOLE_DAY.mysql.secretArn.replace('mysql', 'hubscore-test-2/team'),
    ],
    [
      'Deliveriesdigest',
      'ssm:GetParameter',
      'arn:aws:ssm:ap-northeast-1:123456789012:parameter/hubscore-test-2/team',
    ],
    ['Deliveriesmysql', 'secretsmanager:GetSecretValue', WHOLE_DAY.mysql.secretArn.replace('mysql', 'other')],
    ['Collect', 's3:GetObject', 'arn:aws:s3:::bronze/x'],
    ['ConvertFunction', 's3:GetObject', 'arn:aws:s3:::delivered/private/x'],
  ])('%s may not %s on %s', (name, action, resource) =>
    expect(allows(roleOf(name), [action, resource])).toBe(false),
  );
});

test("only MySQL's function is in the VPC, where it trusts RDS and holds a bounded number of connections", () => {
  const { subnetIds, securityGroupIds } = WHOLE_DAY.mysql;
  expect(propertiesOf('Lambda::Function').filter(({ VpcConfig }) => VpcConfig)).toMatchObject([
    {
      VpcConfig: { SubnetIds: subnetIds, SecurityGroupIds: securityGroupIds },
      ReservedConcurrentExecutions: 3,
      Environment: { Variables: { NODE_EXTRA_CA_CERTS: '/var/runtime/ca-cert.pem' } },
    },
  ]);
});

test("every role that touches the catalog has its key, and a company's role has the name that the fetch may assume", () => {
  for (const { id } of app.ofType('Lambda::Function')) {
    const role = roleOf(id);
    expect([id, allows(role, ['kms:Encrypt', WHOLE_DAY.catalogKeyArn])]).toEqual([
      id,
      JSON.stringify(role).includes('glue:'),
    ]);
  }
  const { Parameters } = JSON.parse(readFileSync(path.join(ROOT, 'templates/company-role.json'), 'utf8'));
  expect(
    allows(roleOf('PullFunction'), ['sts:AssumeRole', roleIn('111111111111', Parameters.RoleName.Default)]),
  ).toBe(true);
});

test('all state machines are valid, with a capped Distributed Map and nothing that the interpreter ignores', () => {
  const definitions = propertiesOf('StepFunctions::StateMachine').map(
    ({ DefinitionString }) => DefinitionString,
  );
  expect(definitions).toHaveLength(3);
  for (const definition of definitions) {
    expect(aslValidator(JSON.parse(definition)).errorsText()).toBe('');
    expect(
      Object.values<Json>(JSON.parse(definition).States).find(({ Type }) => Type === 'Map'),
    ).toMatchObject({
      MaxConcurrency: expect.any(Number),
      ItemProcessor: { ProcessorConfig: { Mode: 'DISTRIBUTED' } },
    });
    expect(definition).not.toMatch(/JSONata|ItemReader|ResultWriter|ToleratedFailure|ItemBatcher/);
  }
});

test('schedules have dead-letter queues, workgroups a scan limit, and landed files three tries', () => {
  expect(propertiesOf('Scheduler::Schedule')).toMatchObject(
    ['cron(20 * * * ? *)', 'cron(0 20 * * ? *)', 'cron(0 1 * * ? *)'].map((ScheduleExpression) => ({
      ScheduleExpression,
      Target: { Input: '{}', DeadLetterConfig: {} },
    })),
  );
  for (const each of propertiesOf('Athena::WorkGroup'))
    expect(each.WorkGroupConfiguration).toMatchObject({
      EnforceWorkGroupConfiguration: true,
      BytesScannedCutoffPerQuery: 1e11,
    });
  expect(propertiesOf('SQS::Queue').flatMap(({ RedrivePolicy }) => RedrivePolicy ?? [])).toMatchObject([
    { maxReceiveCount: 3 },
  ]);
});

test('every alarm goes to the one topic, which lets it in, and has an entry in the runbook', () => {
  const alarms = propertiesOf('CloudWatch::Alarm');
  expect(alarms).toHaveLength(15);
  for (const { AlarmActions } of alarms) expect(AlarmActions).toHaveLength(1);
  expect(alarms.map(({ AlarmName }) => AlarmName.replace('hubscore-test-', '')).sort()).toEqual(
    headingsIn(section('operating.md', 'Alarms')).sort(),
  );
  expect(propertiesOf('SNS::Topic')).toHaveLength(1);
  expect(JSON.stringify(propertiesOf('SNS::TopicPolicy'))).toContain('cloudwatch.amazonaws.com');
  expect(alarms.find(({ AlarmName }) => AlarmName.endsWith('no-successful-run'))).toMatchObject({
    Period: 3600,
    EvaluationPeriods: 26,
    TreatMissingData: 'breaching',
  });
});

test('an existing bucket, a read-only catalog and no schedule leave out what they replace', () => {
  const keyArn = 'arn:aws:kms:ap-northeast-1:123456789012:key/output';
  const lean = synthesize({
    name: 'lean',
    region: 'ap-northeast-1',
    output: { bucket: 'theirs', existing: true, keyArn },
    summaryTables: false,
    historyDatabase: null,
    schedule: null,
    windowDays: 7,
  });
  expect(
    propertiesOf('Lambda::Function', lean).map(({ Environment }) => Environment.Variables.WINDOW_DAYS),
  ).toEqual(Array(4).fill('7'));
  expect(lean.ofType('S3::Bucket').filter(({ id }) => id.includes('Output'))).toEqual([]);
  expect(lean.resources.filter(({ Type }) => /Glue|Scheduler|SQS/.test(Type))).toEqual([]);
  const role = roleOf('ScoreCompany', lean);
  expect([
    allows(role, ['s3:PutObject', 'arn:aws:s3:::theirs/x']),
    allows(role, ['kms:GenerateDataKey', keyArn]),
    allows(role, ['glue:CreateTable', glue('catalog')]),
  ]).toEqual([true, true, false]);
});

test('no function holds DuckDB, and the per-company one is under 2 MB', () => {
  const bundle = (properties: Json) =>
    path.join(app.outdir, `asset.${path.parse(properties.Code.S3Key).name}`, 'index.mjs');
  for (const each of propertiesOf('Lambda::Function'))
    expect(readFileSync(bundle(each), 'utf8').includes('duckdb.node')).toBe(false);
  expect(
    statSync(
      bundle(propertiesOf('Lambda::Function').find(({ Description }) => Description.startsWith('Scores'))),
    ).size,
  ).toBeLessThan(2e6);
});
