import path from 'node:path';
import { expect, test } from '@jest/globals';
import { cliJson, jsonOf } from '../support/cli.js';
import { folder, folderStore, keysOf, readText } from '../support/files.js';
import { asff, COMPANY, finding } from '../support/findings.js';
import { writeBronze } from '../support/lake.js';
import { changeRowsOf } from '../support/published.js';
import { good, ingest, runArgs } from './inputs.js';

test.each([
  ['2026-01-04 23:30', '2026-01-04T23:30:00.000Z'],
  ['2026-01-04T23:30:00+0900', '2026-01-04T14:30:00.000Z'],
  ['2026-01-04', '2026-01-04T00:00:00.000Z'],
])('--processed-at %s is %s, in any time zone', async (given, processed_at) => {
  const args = ['ingest', good, '--lake', folder(), '--company', COMPANY, '--processed-at', given];
  expect(await jsonOf(args, { env: { TZ: 'Asia/Tokyo' } })).toMatchObject({ processed_at });
});

test('bronze keeps its own arrival times, so a copy of a lake scores as the lake does', async () => {
  const lake = folder();
  const copy = folderStore();
  const findings = (arrived: string, result: string) =>
    (['asff', 'ocsf'] as const).map((format) =>
      finding({ format, id: format, control: format, arrived, result }),
    );
  await writeBronze(lake, COMPANY, [
    ...findings('2026-01-01T23:59:59Z', 'FAILED'),
    ...findings('2026-01-04T12:00:00Z', 'PASSED'),
  ]);
  const { stdout } = await ingest(copy.root, '2026-02-01', path.join(lake, COMPANY));
  expect(stdout).toContain('4 findings from bronze kept the arrival time (2026-01-01 to 2026-01-04)');
  expect((await keysOf(copy)).flatMap((key) => /=(.*)\//.exec(key)?.[1] ?? [])).toEqual([
    '2026-01-01',
    '2026-01-04',
    '2026-01-01',
    '2026-01-04',
  ]);
  for (const [date, score] of [
    ['2026-01-02', '0.0'],
    ['2026-01-05', '100.0'],
  ]) {
    const original = folderStore();
    const copied = folderStore();
    await cliJson(...runArgs(lake, original, date));
    await cliJson(...runArgs(copy.root, copied, date));
    const key = (await keysOf(copied)).find((each) => /company_summary.*part-/.test(each))!;
    expect(await readText(copied, key)).toBe(await readText(original, key));
    expect(await readText(copied, key)).toContain(`,ALL,${score}`);
  }
  // Versions that differ in nothing else are ordered by it.
  expect((await cliJson('score', path.join(copy.root, COMPANY))).company_summary[0]).toMatchObject({
    total_passed: 2,
    total_rules: 2,
  });
});

test('a warning of partial input reaches the days that are scored from it, until the whole export arrives', async () => {
  const first = asff();
  const files = folderStore({
    'short.json': JSON.stringify({ Findings: [first], NextToken: 'more' }),
    'other.json': JSON.stringify(asff({ account: '222222222222' })),
    'whole.json': JSON.stringify({ Findings: [first, asff({ control: 'S3.1' })] }),
  });
  const lake = folder();
  const out = folderStore();
  const kindsOn = async (date: string) => {
    await cliJson(...runArgs(lake, out, date));
    const { caveats = [] } = await cliJson(
      'digest',
      '--from',
      out.root,
      '--company',
      COMPANY,
      '--date',
      date,
    );
    return caveats.map(({ kind }: { kind: string }) => kind);
  };
  await ingest(lake, '2026-01-04', files.url('short.json'));
  for (const day of ['2026-01-03', '2026-01-04', '2026-01-05'])
    await ingest(lake, day, files.url('other.json'));
  const kinds = [];
  for (const day of [4, 5, 6, 7]) kinds.push(await kindsOn(`2026-01-0${day}`));
  expect(kinds).toEqual([[], ['next_token'], ['next_token'], []]);
  await ingest(lake, '2026-01-04', files.url('whole.json'));
  expect(await kindsOn('2026-01-05')).toEqual([]);
});

test('a failure that is missing from an export that stops short is unconfirmed, not removed', async () => {
  const kept = asff({ resource: 'kept' });
  const files = folderStore({
    'whole.json': JSON.stringify([kept, asff({ resource: 'cut', result: 'FAILED' })]),
    'short.json': JSON.stringify({ Findings: [kept], NextToken: 'more' }),
  });
  const lake = folder();
  const out = folderStore();
  await ingest(lake, '2026-01-03', files.url('whole.json'));
  await ingest(lake, '2026-01-04', files.url('short.json'));
  for (const date of ['2026-01-04', '2026-01-05'])
    await cliJson(...runArgs(lake, out, date, '--window-days', '1'));
  expect(await changeRowsOf(out, '2026-01-05')).toMatchObject([
    { resource_id: 'cut', change: 'unconfirmed' },
  ]);
});
