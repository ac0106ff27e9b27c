import { expect, test } from '@jest/globals';
import { cli, cliJson } from '../support/cli.js';
import { folderStore } from '../support/files.js';
import { ACCOUNT, COMPANY } from '../support/findings.js';
import { publishDay } from '../support/published.js';

const results = folderStore();
await publishDay(results, '2026-01-01', [{ control: 'IAM.1' }, { control: 'S3.1' }]);
await publishDay(results, '2026-01-03', [
  { control: 'IAM.1', result: 'FAILED', resource: 'arn:user' },
  { control: 'S3.1' },
]);
await publishDay(results, '2026-01-05', [
  { control: 'IAM.1', resource: 'arn:user' },
  { control: 'S3.1', result: 'FAILED', resource: 'arn:bucket' },
  { control: 'EC2.1' },
]);
const DIFF = ['diff', '--from', results.root, '--company', COMPANY];

test('prints how each account moved between the last two days, and why', async () => {
  const { status, stdout, stderr } = await cli(...DIFF);
  expect([status, stderr]).toEqual([0, '']);
  const where = `${ACCOUNT} us-east-1 aws-foundational-security-best-practices/v/1.0.0`;
  expect(
    stdout
      .replace(/ +/g, ' ')
      .split('\n')
      .filter((line) => /\d/.test(line)),
  ).toEqual([
    `${COMPANY}, 2026-01-03 to 2026-01-05, classic rules`,
    `${ACCOUNT} 50% 66.6666667% +16.6666667 +1 +1`,
    `newly failing high S3.1 ${where} PASSED → FAILED -1 0`,
    `appeared high EC2.1 ${where} none → PASSED +1 +1`,
    `fixed high IAM.1 ${where} FAILED → PASSED +1 0`,
    `began failing S3.1 ${ACCOUNT} us-east-1 arn:bucket`,
    `fixed IAM.1 ${ACCOUNT} us-east-1 arn:user`,
    'Failures in all: 1 began failing, 1 fixed.',
  ]);
});

test.each([
  [['--since', '2026-01-01'], '2026-01-01', '2026-01-05', ['S3.1', 'EC2.1']],
  [['--date', '2026-01-03'], '2026-01-01', '2026-01-03', ['IAM.1']],
])('%j compares %s with %s', async (flags, since, date, controls) => {
  expect(await cliJson(...DIFF, ...flags)).toMatchObject({
    since,
    date,
    changes: controls.map((control_id) => ({ control_id })),
  });
});

test.each([
  [['--since', '2026-01-05'], 2, '--since 2026-01-05 is not before 2026-01-05'],
  [['--date', '2026-01-04'], 1, 'no result for 2026-01-04; its results run from 2026-01-01 to 2026-01-05'],
  [['--company', 'other0000001'], 1, 'has no published day of other0000001'],
])('%j ends with status %i', async (flags, status, message) => {
  expect(await cli(...DIFF, ...flags)).toEqual({
    status,
    stdout: '',
    stderr: expect.stringContaining(message),
  });
});

test('under aws, names the resources of every region, and counts those beyond the first hundred', async () => {
  const store = folderStore();
  const failing = Array.from({ length: 102 }, (_, n) => ({
    result: 'FAILED',
    region: `r${n % 2}`,
    title: 'No admins',
  }));
  await publishDay(store, '2026-01-04', [{}], { rules: 'aws' });
  await publishDay(store, '2026-01-05', [{}, ...failing, { ...failing[0], workflow: 'SUPPRESSED' }], {
    rules: 'aws',
  });
  const args = ['diff', '--from', store.root, '--company', COMPANY];
  const { changes, resources } = await cliJson(...args);
  expect([changes, resources]).toMatchObject([
    [{ control_title: 'No admins', resource_count: 102, resources: { length: 100 } }],
    { began: 103, stopped: 0, unconfirmed: 0 },
  ]);
  const hint = 'and 97 more, among those of hubscore failing --date 2026-01-05';
  expect((await cli(...args)).stdout).toContain(hint);
  await publishDay(store, '2026-01-06', [{}], { rules: 'aws' });
  // The suppressed one has gone too.
  expect((await cli(...args)).stdout).toContain(hint.replace('97', '98'));
});

test('names a resource that began failing or was removed under a control that fails on both days', async () => {
  const store = folderStore();
  for (const [date, resource] of [
    ['2026-01-04', 'old'],
    ['2026-01-05', 'new'],
  ])
    await publishDay(store, date, [{ result: 'FAILED', resource }]);
  const { stdout } = await cli('diff', '--from', store.root, '--company', COMPANY);
  expect(stdout).toMatch(/No control changed.*began failing +IAM.1 .* new\nremoved +IAM.1 .* old\n/s);
});

test('many resources that were removed crowd out none that began, and each cut is marked', async () => {
  const store = folderStore();
  const many = (name: string, length: number) =>
    Array.from({ length }, (_, n) => ({ result: 'FAILED', resource: `${name}-${n}` }));
  await publishDay(store, '2026-01-04', many('old', 130));
  await publishDay(store, '2026-01-05', many('new', 25));
  const args = ['diff', '--from', store.root, '--company', COMPANY];
  const { other_resources, other_resource_counts } = await cliJson(...args);
  expect([other_resources.map(({ change }: { change: string }) => change), other_resource_counts]).toEqual([
    [...Array(25).fill('began'), ...Array(100).fill('removed')],
    {
      began: 25,
      returned: 0,
      unsuppressed: 0,
      suppressed: 0,
      unconfirmed: 0,
      removed: 130,
      fixed: 0,
      stopped: 130,
    },
  ]);
  expect((await cli(...args)).stdout).toMatch(
    /began failing +and 5 more, .* --date 2026-01-05\n.*removed +and 110 more, .* the table failure_changes\n/s,
  );
});
