import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { readDiff } from '../../lib/results/diff.js';
import { anyFindings } from '../support/arbitraries.js';
import { folderStore } from '../support/files.js';
import { ACCOUNT } from '../support/findings.js';
import { asFirstRelease, partKey, publishDay, resultsIn } from '../support/published.js';

const FAILED = { result: 'FAILED' };
const SUPPRESSED = { workflow: 'SUPPRESSED' };

test('lists each kind of change, worst first, between the last two days in either layout', async () => {
  const store = folderStore();
  const story: Record<string, [object | null, object | null]> = {
    same: [{}, {}],
    fixed: [FAILED, {}],
    broke: [{}, FAILED],
    worst: [{}, { ...FAILED, severity: 'CRITICAL' }],
    added: [null, {}],
    gone: [{}, null],
    quiet: [FAILED, SUPPRESSED],
    back: [SUPPRESSED, {}],
    unsure: [{}, { result: 'WARNING' }],
  };
  const day = (side: number) =>
    Object.entries(story).flatMap(([control, sides]) => (sides[side] ? [{ control, ...sides[side] }] : []));
  await publishDay(store, '2026-01-01', [{}]);
  await publishDay(store, '2026-01-03', day(0), { layout: 'hive', compression: 'none' });
  await publishDay(store, '2026-01-05', day(1));
  const diff = await readDiff(resultsIn(store));
  expect(diff).toMatchObject({
    since: '2026-01-03',
    date: '2026-01-05',
    accounts: [{ score_change: -12.5, passed_change: -1, total_change: 0 }],
  });
  expect(diff.changes.map((each) => `${each.control_id} ${each.change}`)).toEqual([
    ...['worst newly_failing', 'broke newly_failing', 'unsure now_unknown', 'added appeared'],
    ...['quiet suppressed', 'gone disappeared', 'back unsuppressed', 'fixed fixed'],
  ]);
});

test.each(['classic', 'aws'] as const)(
  'under %s the changes add up to the change in passed and total',
  (rules) =>
    fc.assert(
      fc.asyncProperty(anyFindings, anyFindings, async (earlier, later) => {
        const store = folderStore();
        await publishDay(store, '2026-01-04', [{ control: 'always' }, ...earlier], { rules });
        await publishDay(store, '2026-01-05', [{ control: 'always' }, ...later], { rules });
        const { accounts, changes } = await readDiff(resultsIn(store));
        for (const account of accounts) {
          const sum = (field: 'passed_change' | 'total_change') =>
            changes.reduce(
              (total, each) => total + (each.account_id === account.account_id ? each[field] : 0),
              0,
            );
          expect([sum('passed_change'), sum('total_change')]).toEqual([
            account.passed_change,
            account.total_change,
          ]);
        }
      }),
      { numRuns: 15 },
    ),
);

test('days under different rules are not compared', async () => {
  const store = folderStore();
  await publishDay(store, '2026-01-04', [{}]);
  await publishDay(store, '2026-01-05', [{}], { rules: 'aws' });
  await expect(readDiff(resultsIn(store))).rejects.toThrow('run 2026-01-04 again with --rules aws');
  await expect(readDiff(resultsIn(store), { date: '2026-01-04' })).rejects.toThrow(
    'no published day before 2026-01-04',
  );
  await expect(readDiff(resultsIn(store), { since: '2026-01-01' })).rejects.toThrow(
    'no result for 2026-01-01',
  );
});

test.each(['classic', 'aws'] as const)(
  'under %s nothing in a gap is fixed, and what is fixed elsewhere still is',
  async (rules) => {
    const store = folderStore();
    const OTHER = '222222222222';
    const west = { region: 'eu-west-1' };
    await publishDay(
      store,
      '2026-01-04',
      [
        { control: 'elsewhere', account: OTHER, ...FAILED },
        { control: 'hidden' },
        { control: 'hidden', ...west, ...FAILED },
        { control: 'inside', ...west, ...FAILED },
      ],
      { rules },
    );
    await publishDay(
      store,
      '2026-01-05',
      [{ control: 'elsewhere', account: OTHER }, { control: 'hidden' }, { control: 'inside', ...west }],
      { rules },
    );
    const { changes, gaps, since_gaps } = await readDiff(resultsIn(store));
    expect([gaps, since_gaps]).toEqual([
      [{ account_id: ACCOUNT, region_id: 'eu-west-1', controls: 1, usual_controls: 2 }],
      [],
    ]);
    expect(changes.map((each) => [each.control_id, each.change, each.in_gap]).sort()).toEqual([
      ['elsewhere', 'fixed', false],
      ['hidden', rules === 'aws' ? 'unconfirmed' : 'disappeared', true],
      ['inside', 'unconfirmed', true],
    ]);
  },
);

test('under aws a control is not fixed while a region of its account stays away', async () => {
  const store = folderStore();
  await publishDay(store, '2026-01-03', [FAILED, { ...FAILED, region: 'eu-west-1' }], { rules: 'aws' });
  await publishDay(store, '2026-01-04', [FAILED], { rules: 'aws' });
  await publishDay(store, '2026-01-05', [{}], { rules: 'aws' });
  expect((await readDiff(resultsIn(store))).changes).toMatchObject([{ change: 'unconfirmed' }]);
});

test('days with different windows are not compared', async () => {
  const store = folderStore();
  await publishDay(store, '2026-01-04', [{}]);
  await asFirstRelease(store, '2026-01-04');
  await publishDay(store, '2026-01-05', [{}], { windowDays: 7 });
  await expect(readDiff(resultsIn(store))).rejects.toThrow(
    /a window of 2 days.*run 2026-01-04 again with --window-days 7/,
  );
});

test('a damaged day is an error if it is wanted, and is otherwise named and passed over', async () => {
  const store = folderStore();
  for (const date of ['2026-01-03', '2026-01-04', '2026-01-05']) await publishDay(store, date, [{}]);
  await store.write(partKey('standards_summary', '2026-01-04'), 'x');
  const damaged = '2026-01-04 are damaged';
  expect(await readDiff(resultsIn(store))).toMatchObject({
    since: '2026-01-03',
    warnings: [expect.stringContaining(damaged)],
  });
  for (const wanted of [{ since: '2026-01-04' }, { date: '2026-01-04' }])
    await expect(readDiff(resultsIn(store), wanted)).rejects.toThrow(damaged);
});
