import { expect, test } from '@jest/globals';
import { FolderStore } from '../../lib/storage/stores/folder-store.js';
import { cli, cliJson } from '../support/cli.js';
import { copyOf, folderStore } from '../support/files.js';
import { ACCOUNT, COMPANY, DATE, type TestFinding } from '../support/findings.js';
import { addCaveat, editPart, partKey, publishDay } from '../support/published.js';

const TITLE = '=管理者, "禁止"\u001b[2J';
const results = folderStore();
const lasting = [
  {
    resource: 'root',
    control: 'IAM.4',
    severity: 'CRITICAL',
    title: TITLE,
    type: 'Account',
    name: '本番,東京',
  },
  { resource: 'quiet', control: 'IAM.4', severity: 'CRITICAL', workflow: 'SUPPRESSED' },
  { resource: 'bucket', control: 'S3.1', account: '001234567890' },
];
const failed = (given: Partial<TestFinding>[]) => given.map((each) => ({ ...each, result: 'FAILED' }));
await publishDay(results, '2026-01-01', failed(lasting));
await publishDay(
  results,
  '2026-01-09',
  failed([...lasting, { resource: 'new', control: 'IAM.4', severity: 'CRITICAL' }]),
);
const argsFor = (store = results) => ['failing', '--from', store.root, '--company', COMPANY];

test('prints the worst first, with ages, and no text can drive the terminal', async () => {
  const { status, stdout, stderr } = await cli(...argsFor());
  expect([status, stderr, stdout.replace(/ +/g, ' ').split('\n').slice(2)]).toEqual([
    0,
    '',
    [
      `critical at least 8 overdue IAM.4 ${ACCOUNT} 本番,東京 us-east-1 root =管理者, "禁止"\\x1b[2J`,
      `critical 0 failing IAM.4 ${ACCOUNT} 本番,東京 us-east-1 new`,
      'high at least 8 failing S3.1 001234567890 us-east-1 bucket',
      `critical at least 8 suppressed IAM.4 ${ACCOUNT} 本番,東京 us-east-1 quiet`,
      '',
      `${COMPANY}, 2026-01-09: 4 failing resources, of which 1 overdue and 1 suppressed.`,
      '',
    ],
  ]);
});

test.each([
  ['--control s3.1', ['bucket']],
  ['--account 1234567890', ['bucket']],
  ['--account 本番,東京 --severity CRITICAL,low', ['new', 'quiet', 'root']],
  ['--overdue', ['root']],
  ['--overdue --deadlines high=7', ['bucket', 'root']],
  ['--overdue --deadlines 8,30,90,120', []],
  ['--date 2026-01-01 --control IAM.4', ['quiet', 'root']],
])('%s lists %j', async (flags, ids) => {
  expect(await cliJson(...argsFor(), ...flags.split(' '))).toMatchObject(
    ids.map((resource_id) => ({ resource_id })),
  );
});

test('JSON has text as it came, and CSV guards it', async () => {
  const [row] = await cliJson(...argsFor(), '--overdue');
  expect(row).toMatchObject({ company_id: COMPANY, control_title: TITLE, suppressed: false, age_days: 8 });
  expect((await cli(...argsFor(), '--overdue', '--format', 'csv')).stdout).toBe(
    `${Object.keys(row).join(',')}\n${COMPANY},2026-01-09T00:00:00.000Z,${ACCOUNT},us-east-1,IAM.4,root,Account,critical,false,2026-01-01,"本番,東京","'=管理者, ""禁止""\\x1b[2J",8,true,true,\n`,
  );
});

test('an empty list is not left to look like good news', async () => {
  expect((await cli(...argsFor(), '--control', 'S3-1', '--account', 'prod')).stderr).toBe(
    'warning: No failing resource has the control "S3-1"\nwarning: No failing resource has the account "prod"\n',
  );
  const store = new FolderStore(copyOf(results.root));
  await publishDay(store, '2026-01-10', [{}]);
  expect((await cli(...argsFor(store))).stderr).toContain('is incomplete for 2026-01-10');
});

test('a doubt about the findings names its company', async () => {
  const store = folderStore();
  await publishDay(store, DATE, failed([{}]));
  await addCaveat(store, 'nothing_passed');
  expect((await cli('failing', '--from', store.root, '--company', 'ALL')).stderr).toContain(
    `warning: ${COMPANY}: No finding passed`,
  );
});

test('one long id is whole, and widens no other row', async () => {
  const store = folderStore();
  await publishDay(store, DATE, failed([{ resource: 'a', title: 'A' }, { resource: 'x'.repeat(3000) }]));
  const lines = (await cli(...argsFor(store))).stdout.split('\n');
  expect(lines.filter((line) => line.length > 250)).toEqual([expect.stringMatching(/ x{3000}$/)]);
});

test('a long table stops at the worst hundred, unless given --all', async () => {
  const store = folderStore();
  await publishDay(store, DATE, failed(Array(101).fill({})));
  const some = await cli(...argsFor(store));
  const all = await cli(...argsFor(store), '--all');
  expect([some, all].map(({ stdout }) => stdout.match(/^high/gm)!.length)).toEqual([100, 101]);
  expect(some.stdout).toContain(
    '101 failing resources, of which 0 overdue and 0 suppressed. These are the worst 100',
  );
});

test.each<[string, (store: FolderStore) => Promise<unknown>]>([
  ['no failing resources on record', (store) => publishDay(store, '2026-01-10', [{}], { resources: false })],
  [
    'are damaged',
    (store) =>
      editPart(store, partKey('failing_resources', '2026-01-09'), (text) => text.replace(/.*\n$/, '')),
  ],
])('prints no row of a day of which it says: %s', async (message, change) => {
  const store = new FolderStore(copyOf(results.root));
  await change(store);
  expect(await cli(...argsFor(store), '--format', 'csv')).toEqual({
    status: 1,
    stdout: '',
    stderr: expect.stringContaining(message),
  });
});

test('no override or escape code reaches a terminal raw, and JSON still has the very id', async () => {
  const id = 'a\u202eb\u001b[2J\u009b1m\u200f\u007f';
  const store = folderStore();
  await publishDay(store, DATE, failed([{ resource: id, name: id, title: id, control: id }]));
  const printed = async (format: string) => (await cli(...argsFor(store), '--format', format)).stdout;
  for (const format of ['table', 'csv', 'json']) expect(await printed(format)).toMatch(/^[ -~─…\n]+$/);
  expect(await printed('csv')).toContain(String.raw`,a\u202eb\x1b[2J\x9b1m\u200f\x7f,`);
  expect(JSON.parse(await printed('json'))).toMatchObject([{ resource_id: id }]);
});
