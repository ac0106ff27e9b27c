import { expect, test } from '@jest/globals';
import { OUTPUT_TABLES } from '../../lib/results/tables.js';
import { cli, cliJson } from '../support/cli.js';
import { folderStore } from '../support/files.js';
import { COMPANY, DATE } from '../support/findings.js';
import { partKey, publishDay } from '../support/published.js';

test('load --print-sql refuses gzip, and names the setting', async () => {
  const results = folderStore();
  await publishDay(results, DATE, [{}]);
  expect(await cli('load', '--from', results.root, '--print-sql')).toMatchObject({
    status: 1,
    stdout: '',
    stderr: expect.stringMatching(/cannot read gzip.*--compression none/),
  });
});

test.each([
  [[], ['01-03', '01-04', '01-05']],
  [
    ['--since', '2026-01-04'],
    ['01-04', '01-05'],
  ],
  [['--date', '2026-01-04'], ['01-04']],
])('%j chooses the days %j, of the one company', async (flags, days) => {
  const results = folderStore();
  for (const day of ['01-03', '01-04', '01-05'])
    await publishDay(results, `2026-${day}`, [{}], { compression: 'none' });
  await publishDay(results, DATE, [{}], { company: 'other0000001' });
  const { stdout } = await cli('load', '--from', results.root, '--print-sql', '--company', COMPANY, ...flags);
  expect(stdout.match(/(?<=FILE '.*control_status\/2026-)[\d-]+/g)).toEqual(days);
});

test('a --since after the last day is an error, not an empty success', async () => {
  const results = folderStore();
  await publishDay(results, DATE, [{}]);
  expect(await cli('load', '--from', results.root, '--print-sql', '--since', '2026-01-06')).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('Nothing to load'),
  });
});

test("--print-sql empties each table's rows of just that company and day before it loads them", async () => {
  const results = folderStore();
  const exceptions = { list: { name: 'exceptions.csv', rows: new Map(), problems: [] } };
  await publishDay(results, DATE, [{}], { compression: 'none', exceptions });
  const statements: string[] = await cliJson('load', '--from', results.root, '--print-sql');
  for (const table of OUTPUT_TABLES) {
    const load = statements.findIndex((each) => each.includes(`INTO TABLE \`${table}\``));
    expect(statements[load - 1]).toBe(
      `DELETE FROM \`${table}\` WHERE company_id = '${COMPANY}' AND cf_processed_time = '${DATE} 00:00:00'`,
    );
  }
});

test('--print-sql leaves out a damaged day, and names it', async () => {
  const results = folderStore();
  for (const date of ['2026-01-04', DATE]) await publishDay(results, date, [{}], { compression: 'none' });
  await results.write(partKey('control_status', '2026-01-04').replace('.gz', ''), '');
  const { status, stdout, stderr } = await cli('load', '--from', results.root, '--print-sql');
  expect([status, stdout.includes('2026-01-04'), stdout.includes(DATE)]).toEqual([1, false, true]);
  expect(stderr).toMatch(/2026-01-04 are damaged: .*is empty/);
});

test("--print-sql takes another region's bucket, as Aurora spells it", async () => {
  const store = folderStore();
  await publishDay(store, DATE, [{}], { compression: 'none' });
  const { stdout } = await cli(
    'load',
    '--from',
    store.root,
    '--print-sql',
    '--s3-url',
    's3-us-east-1://bucket/scores',
  );
  expect(stdout).toContain(`FROM S3 FILE 's3-us-east-1://bucket/scores/${COMPANY}/`);
});

test.each([
  ['--mysql', 'mysql://loader@127.0.0.1/compliance', 'with --print-sql'],
  ['--company', COMPANY, 'without --from'],
  ['--date', DATE, 'without --from'],
  ['--since', DATE, 'without --from'],
  ['--s3-url', 's3://bucket', 'without --from'],
])('--print-sql warns that it ignores %s, and prints the same', async (name, value, why) => {
  expect(await cli('load', '--print-sql', name, value)).toEqual({
    ...(await cli('load', '--print-sql')),
    stderr: expect.stringContaining(`warning: ${name} is ignored ${why}`),
  });
});

test('--s3-url is warned of without --print-sql, and no flag that counts is', async () => {
  const store = folderStore();
  const flags = ['--from', store.root, '--s3-url', 's3://bucket', '--company', COMPANY, '--date', DATE];
  // The folder is empty, so nothing is connected to.
  const { stderr } = await cli('load', ...flags, '--mysql', 'mysql://loader@127.0.0.1/compliance');
  expect(stderr.match(/\S+ is ignored/g)).toEqual(['--s3-url is ignored']);
  await publishDay(store, DATE, [{}], { compression: 'none' });
  expect(await cli('load', ...flags, '--print-sql')).toMatchObject({ status: 0, stderr: '' });
});
