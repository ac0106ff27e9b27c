import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { readDiff } from '../../lib/results/diff.js';
import { anyFindings } from '../support/arbitraries.js';
import { folderStore } from '../support/files.js';
import { ACCOUNT, CIS, DATE } from '../support/findings.js';
import {
  asFirstRelease,
  asSecondRelease,
  dayAt,
  failing,
  partKey,
  publishDay,
  publishDays,
  resultsIn,
} from '../support/published.js';

const FAILED = { result: 'FAILED', resource: 'a' };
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
    Object.entries(story).flatMap(([control, sides]) =>
      sides[side] ? [{ control, resource: 'a', ...sides[side] }] : [],
    );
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
  'under %s nothing that is missing from a gap is fixed, and what is fixed elsewhere still is',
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
      [
        { control: 'elsewhere', account: OTHER, resource: 'a' },
        { control: 'hidden' },
        { control: 'inside', ...west },
      ],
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
  await publishDay(store, '2026-01-05', [{ resource: 'a' }], { rules: 'aws' });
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

test.each(['classic', 'aws'] as const)(
  'under %s a control is fixed only if every failure behind it was',
  async (rules) => {
    const second = {
      fixed: {},
      suppressed: { ...SUPPRESSED, result: 'FAILED' },
      removed: { state: 'ARCHIVED' },
    };
    const entries = Object.entries(second);
    const days = {
      0: [
        ...entries.flatMap(([control]) => [failing('a', { control }), failing('b', { control })]),
        { control: 'now_passing', result: 'WARNING' },
      ],
      1: [
        ...entries.flatMap(([control, rest]) => [
          { control, resource: 'a' },
          { control, resource: 'b', ...rest },
        ]),
        { control: 'now_passing' },
      ],
    };
    const store = await publishDays(days, folderStore(), { rules });
    const diff = await readDiff(resultsIn(store));
    expect(diff.changes.map((each) => [each.control_id, each.change])).toEqual(
      ['suppressed', 'removed', 'now_passing', 'fixed'].map((kind) => [kind, kind]),
    );
    expect(diff.resources).toMatchObject({ fixed: 4, removed: 1, suppressed: 1, stopped: 5, began: 0 });

    await asSecondRelease(store, dayAt(1));
    const old = await readDiff(resultsIn(store));
    expect(old.changes.find((each) => each.control_id === 'fixed')?.change).toBe('stopped_failing');
    expect(old.resources).toMatchObject({ fixed: 0, stopped: 5 });
  },
);

test('over several days, each failure has its net change', async () => {
  const passed = (resource: string) => ({ resource });
  const unsure = (resource: string) => ({ resource, result: 'WARNING' });
  const store = await publishDays({
    0: ['always', 'wobbled', 'late', 'again', 'flipped'].map((id) => failing(id)),
    1: [
      failing('always'),
      unsure('wobbled'),
      unsure('late'),
      passed('again'),
      failing('flipped', SUPPRESSED),
      failing('brief'),
    ],
    2: [
      ...['always', 'wobbled', 'again', 'flipped'].map((id) => failing(id)),
      passed('late'),
      passed('brief'),
    ],
  });
  const { other_resources, warnings } = await readDiff(resultsIn(store), { since: DATE });
  expect([other_resources.map((row) => `${row.resource_id} ${row.change}`), warnings]).toEqual([
    ['again began', 'late fixed'],
    [],
  ]);
});

test('a day that was published before the day before it calls no control fixed, and says why', async () => {
  const store = await publishDays({ 0: [failing('a')], 2: [{ resource: 'a' }] });
  await publishDays({ 1: [failing('a'), failing('b')] }, store);
  expect(await readDiff(resultsIn(store))).toMatchObject({
    changes: [{ change: 'stopped_failing' }],
    warnings: [expect.stringContaining('Run the days after 2026-01-06 again')],
  });
});

test.each(['a', 'z'])(
  'a control is not fixed under one standard while the resource %s fails it under another',
  async (other) => {
    const still = failing(other, { standards: [CIS] });
    const store = await publishDays({ 0: [failing('m'), still], 1: [{ resource: 'm' }, still] });
    expect((await readDiff(resultsIn(store))).changes).toMatchObject([{ change: 'stopped_failing' }]);
  },
);
