import { gzipSync } from 'node:zlib';
import { describe, expect, test } from '@jest/globals';
import { ReadingTally } from '../../../lib/findings/reading/reading-tally.js';
import { ACCOUNT, asff, ocsf } from '../../support/findings.js';
import { read } from './read.js';

const DETAILS = { title: 'T', name: 'N', resource: 'R', type: 'Y', processed: '2026-01-04T11:00:00Z' };
const RECORDS = [
  asff({ ...DETAILS, workflow: 'SUPPRESSED', state: 'ARCHIVED' }),
  ocsf({ ...DETAILS, workflow: 'Suppressed', state: 'ARCHIVED' }),
];
const clean = await read(RECORDS);
const json = JSON.stringify;

describe('messages', () => {
  const event = { source: 'aws.securityhub', detail: { findings: RECORDS } };
  const sns = { Type: 'Notification', Message: json(event) };
  const logEvents = (value: unknown) => [{ timestamp: 1, message: json(value) }];
  test.each<[string, unknown]>([
    ['SNS', sns],
    ['SQS, as receive-message prints it', { Messages: [{ MessageId: '1', Body: json(event) }] }],
    ['SNS inside SQS', { Messages: [{ Body: json(sns) }] }],
    ["a Lambda's SQS event", { Records: [{ body: json(sns) }] }],
    ["a Lambda's SNS event", { Records: [{ Sns: sns }] }],
    ["PutEvents' entry", { Detail: json({ findings: RECORDS }) }],
    [
      'SNS beside a request to confirm',
      [{ Type: 'SubscriptionConfirmation', Message: 'You have chosen' }, sns],
    ],
    [
      'SQS inside CloudWatch Logs',
      gzipSync(json({ logEvents: logEvents({ Records: [{ body: json(sns) }] }) })),
    ],
    [
      'an export of CloudWatch Logs',
      RECORDS.map((each) => `2026-03-01T06:00:00.000Z ${json(each, null, 2)}\n`).join(''),
    ],
    ['CloudWatch Logs after other findings', json(RECORDS[0]) + json({ events: logEvents(RECORDS[1]) })],
    ['subscription records in an array', RECORDS.map((each) => ({ logEvents: logEvents(each) }))],
    ["--query 'events[].message'", RECORDS.map((each) => json(each))],
    ["Windows PowerShell's array", { value: RECORDS, Count: 2 }],
    [
      "Steampipe's rows, too many to parse whole",
      { columns: [], rows: RECORDS.map((each) => ({ ...each, note: 'x'.repeat(6e6) })) },
    ],
  ])('%s', async (_name, content) => expect(await read(content)).toEqual(clean));

  test('one that is cut off is an error', () =>
    expect(read([sns, { ...sns, Message: sns.Message.slice(0, -9) }])).rejects.toThrow(
      'the JSON inside a message is malformed',
    ));

  test('a subscription that has sent only its test is no error, and a last page with a token is a sign', async () => {
    expect(await read({ logEvents: [{ message: 'CWL CONTROL MESSAGE: Checking' }] })).toEqual([]);
    const tally = new ReadingTally();
    await read({ events: logEvents(asff()), NextToken: 'more' }, 'file.json', tally);
    expect(tally.signs.caveats(undefined)).toMatchObject([{ kind: 'next_token' }]);
  });
});

describe('spellings', () => {
  const respelled = (value: unknown, spell: (key: string) => string, depth: number): unknown => {
    if (Array.isArray(value)) return value.map((item) => respelled(item, spell, depth));
    if (typeof value !== 'object' || value === null || depth === 0) return value;
    return Object.fromEntries(
      Object.entries(value).map(([key, item]) => [spell(key), respelled(item, spell, depth - 1)]),
    );
  };
  const snake = (key: string) => key.replace(/\B[A-Z]/g, '_$&').toLowerCase();
  const SPELLINGS = {
    snake,
    camel: (key: string) => snake(key).replace(/_(.)/g, (_, letter) => letter.toUpperCase()),
    lower: (key: string) => key.toLowerCase().replaceAll('_', ''),
    upper: (key: string) => snake(key).toUpperCase(),
  };
  test.each(Object.entries(SPELLINGS))('%s, at every depth', async (_name, spell) => {
    for (const depth of [2, 3, 9])
      expect(await read(respelled({ Findings: RECORDS }, spell, depth))).toEqual(clean);
  });

  test('nested values as JSON text', async () => {
    const flat = (record: object) =>
      Object.fromEntries(
        Object.entries(record).map(([key, value]) => [
          snake(key),
          value && typeof value === 'object' ? json(value) : value,
        ]),
      );
    expect(await read(RECORDS.map(flat))).toEqual(clean);
  });

  test("PowerShell's enums", async () => {
    const text = json(RECORDS[0]).replace(/"(Status|Label|RecordState)":("\w+")/g, '"$1":{"Value":$2}');
    expect(await read(text)).toEqual([clean[0]]);
  });

  test("Windows PowerShell's times", async () =>
    expect(await read({ ...asff(), UpdatedAt: '/Date(1772355600000)/' })).toMatchObject([
      { modified: '2026-03-01T09:00:00.000Z' },
    ]));

  test("Steampipe's own account and region are not the finding's", async () => {
    const { AwsAccountId, Workflow, ...rest } = asff({ region: 'eu-west-1', workflow: 'SUPPRESSED' });
    const row = {
      ...rest,
      Region: 'us-east-1',
      account_id: '999999999999',
      source_account_id: AwsAccountId,
      workflow_status: Workflow.Status,
    };
    expect(await read(row)).toMatchObject([
      { account: ACCOUNT, region: 'eu-west-1', workflow: 'SUPPRESSED' },
    ]);
  });
});

describe('OCSF', () => {
  test.each<[unknown]>([
    ['{"RecordState":"ARCHIVED"}'],
    [
      [
        ['a', 'b'],
        ['RecordState', 'ARCHIVED'],
      ],
    ],
    [[{ key: 'RecordState', value: 'ARCHIVED' }]],
    [{ key_value: [{ key: 'RecordState', value: 'ARCHIVED' }] }],
    ['[{"Key":"RecordState","Value":"ARCHIVED"}]'],
  ])('with unmapped as %j', async (unmapped) =>
    expect(await read({ ...RECORDS[1], unmapped })).toEqual([clean[1]]),
  );

  test.each([
    [1, 'New', 'Pass', 'Informational'],
    [2, 'In Progress', 'Warning', 'Low'],
    [3, 'Suppressed', 'Fail', 'Medium'],
    [5, 'Archived', undefined, 'Critical'],
    [99, undefined, undefined, undefined],
  ])('with only the id %i', async (id, workflow, result, severity) => {
    const record = {
      ...ocsf({ workflow: null, severity: null }),
      status_id: id,
      severity_id: id,
      compliance: { status_id: id },
    };
    expect(await read(record)).toMatchObject([{ workflow, result, severity }]);
  });

  test('with both a name and an id goes by the name', async () =>
    expect(await read({ ...ocsf({ workflow: 'Notified' }), status_id: 3 })).toMatchObject([
      { workflow: 'Notified' },
    ]));
});

test.each<[string, unknown, RegExp]>([
  ['a.txt', "[{'Id': 'a'}]", /what Python prints.*json\.dump/],
  ['a.json', "{   'Findings': [", /what Python prints/],
  [
    'a.csv',
    'Id,ProductArn,Title\r\na,b,c',
    /lack what a score needs: ProductArn or ProductName; AwsAccountId; Region; Compliance.Se/,
  ],
  [
    'a.csv.gz',
    gzipSync('Export\n"Title";"Severity";"Compliance status"\na;b;1'),
    /no ASFF or OCSF finding, but records with Title, Severity, Compliance status/,
  ],
  ['a.yaml', 'Findings:\n- AwsAccountId: "1"', /as YAML.*--output json/],
  ['a.json', '---\n- Id: a\n  ProductArn: b\n', /as YAML/],
  ['a.txt', 'FINDINGS\t111122223333\tAWS', /text or table output/],
  ['a.7z', Buffer.from('377abcaf271c0004', 'hex'), /binary data \(a 7z archive\)/],
  ['a.json', { ...ocsf(), class_uid: 2001 }, /class 2001.*source version 2/],
  ['a.json', [{ ...asff(), ProductArn: undefined, ProductName: undefined }], /ProductArn.*without a --query/],
  ['a.json', { ...asff(), Compliance: 'Amazon.SecurityHub.Model.Compliance' }, /ConvertTo-Json -Depth 10/],
  ['a.json', { ...ocsf(), unmapped: '{RecordState=ARCHIVED}' }, /unmapped.*AS JSON/],
  ['a.json', { ...asff(), cf_processed_time: 'yesterday' }, /cf_processed_time: expected a time/],
])('refuses %s by name: %#', (name, content, message) =>
  expect(read(content, name)).rejects.toThrow(message),
);

test.each([
  '2026-01-04 23:30:00.5',
  '2026-01-04T23:30:00.500123Z',
  '2026-01-05 08:30:00.5+09',
  '2026-01-04 23:30:00.500 UTC',
  1767569400500,
])('an arrival time of %s', async (cf_processed_time) =>
  expect((await read({ ...asff(), cf_processed_time }))[0].arrived?.toISOString()).toBe(
    '2026-01-04T23:30:00.500Z',
  ),
);
