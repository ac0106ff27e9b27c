import { expect, test } from '@jest/globals';
import type { Gap } from '../../lib/changes/coverage.js';
import { readCompanyData } from '../../lib/delivery/pages/company-data.js';
import { readDiff } from '../../lib/results/diff.js';
import type { Outcome, Skip } from '../../lib/results/reports/outcome.js';
import { incompleteCompanies } from '../../lib/results/reports/report.js';
import { OUTPUT_TABLES } from '../../lib/results/tables.js';
import type { ObjectStore } from '../../lib/storage/object-store.js';
import type { Json } from '../support/aws/synth.js';
import { folderStore, keysOf, readText, snapshot } from '../support/files.js';
import { ACCOUNT, CIS, COMPANY, DATE, FSBP, type TestFinding } from '../support/findings.js';
import { asFirstRelease, partKey, publishDay, resultsIn } from '../support/published.js';

const controls = (count: number, more: Partial<TestFinding> = {}) =>
  Array.from({ length: count }, (_, n) => ({ control: `C.${n}`, ...more }));
const gapsOf = async (...args: Parameters<typeof publishDay>) =>
  ((await publishDay(...args)) as { gaps: Gap[] }).gaps;
const gap = (now: number, usual_controls: number, region_id = 'us-east-1') => ({
  account_id: ACCOUNT,
  region_id,
  controls: now,
  usual_controls,
});

test.each([
  [8, []],
  [7, [gap(7, 10)]],
])('%i of the usual 10 controls give the gaps %j', async (count, expected) => {
  const store = folderStore();
  await publishDay(store, '2026-01-04', controls(10));
  expect(await gapsOf(store, DATE, controls(count))).toEqual(expected);
});

test('controls count once, whatever their standards and status, and a place that has vanished has none', async () => {
  const store = folderStore();
  await publishDay(
    store,
    '2026-01-04',
    [...controls(5, { standards: [FSBP, CIS] }), { region: 'eu-west-1' }],
    { rules: 'aws' },
  );
  const now = [...controls(5, { workflow: 'SUPPRESSED' }), { region: 'new-place-1' }];
  expect(await gapsOf(store, DATE, now, { rules: 'aws' })).toEqual([gap(0, 1, 'eu-west-1')]);
});

test('the usual is the most of the last 7 published days, however old, in either layout, and of no other day or company', async () => {
  const store = folderStore();
  for (const [date, count] of [
    ['2025-11-01', 30],
    ['2025-11-02', 10],
    ...[1, 2, 3, 4, 5, 6].map((day) => [`2025-12-0${day}`, 2] as const),
    [DATE, 40],
    ['2026-01-06', 50],
  ] as const)
    await publishDay(store, date, controls(count), { layout: count === 10 ? 'hive' : 'company' });
  await publishDay(store, '2026-01-04', controls(60), { company: 'other0000001' });
  expect(await gapsOf(store, DATE, controls(2))).toEqual([gap(2, 10)]);
});

test.each<[string, (store: ObjectStore) => Promise<unknown>, warnings: number]>([
  ['is of the first release', (store) => asFirstRelease(store, '2026-01-04'), 0],
  [
    'is being published again',
    (store) => store.remove([`${COMPANY}/aws/control_status/2026-01-04/_SUCCESS`]),
    0,
  ],
  [
    'has lost its files',
    async (store) => store.remove((await keysOf(store, COMPANY)).filter((key) => key.includes('2026-01-04'))),
    0,
  ],
  ['has a damaged record', (store) => store.write(`_days/${COMPANY}/2026-01-04.company.json`, ''), 1],
])('a rerun keeps its gaps when the day before %s', async (_name, change, warnings) => {
  const store = folderStore();
  await publishDay(store, '2026-01-04', controls(10));
  await publishDay(store, DATE, controls(2));
  await change(store);
  const outcome = (await publishDay(store, DATE, controls(3))) as Json;
  expect([outcome.gaps, outcome.warnings ?? []]).toEqual([
    [gap(3, 10)],
    warnings
      ? [/not used to find gaps/, /dated by the days before it/].map((end) =>
          expect.stringMatching(`2026-01-04 are damaged.*${end.source}`),
        )
      : [],
  ]);
});

test('days that are published in any order have the gaps of days published in turn', async () => {
  const days = [
    ['2025-12-30', 20],
    ['2026-01-02', 10],
    ['2026-01-06', 2],
    ['2026-01-07', 9],
  ] as const;
  const inTurn = folderStore();
  const backwards = folderStore();
  // Ages, unlike gaps, do depend on the order.
  const job = { resources: false };
  for (const [date, count] of days) await publishDay(inTurn, date, controls(count), job);
  const outcomes: Json[] = [];
  for (const [date, count] of days.toReversed())
    outcomes.push(await publishDay(backwards, date, controls(count), job));
  expect(await snapshot(backwards)).toEqual(await snapshot(inTurn));
  expect(outcomes.map(({ later_gaps }) => later_gaps)).toEqual([
    undefined,
    undefined,
    ['2026-01-06'],
    ['2026-01-02', '2026-01-06', '2026-01-07'],
  ]);
});

test('a late run of an earlier day takes no gap away', async () => {
  const store = folderStore();
  await publishDay(store, '2026-01-03', controls(10));
  await publishDay(store, DATE, controls(2));
  await publishDay(store, '2026-01-04', controls(2));
  expect((await readDiff(resultsIn(store))).gaps).toEqual([gap(2, 10)]);
});

test('a place is stale if its newest finding was modified more than 72 hours before it arrived', async () => {
  // All arrive one second before the day.
  const findings = [
    { region: 'fresh', modified: '2026-01-01T23:59:59Z' },
    { region: 'fresh', modified: '2025-01-01T00:00:00Z' },
    { region: 'stale', modified: '2026-01-01T23:59:58Z' },
    { region: 'undated', modified: null },
  ];
  expect(await gapsOf(folderStore(), DATE, findings)).toEqual([
    { ...gap(1, 1, 'stale'), reason: 'stale', last_modified: '2026-01-01T23:59:58.000Z' },
  ]);
  expect(await gapsOf(folderStore(), DATE, findings, { staleHours: 73 })).toEqual([]);
});

test('a gap changes no figure', async () => {
  const store = folderStore();
  const alone = folderStore();
  await publishDay(store, '2026-01-04', controls(10));
  for (const each of [store, alone]) await publishDay(each, DATE, controls(2));
  for (const table of OUTPUT_TABLES.filter((each) => each !== 'accepted_risks'))
    expect(await readText(store, partKey(table))).toBe(await readText(alone, partKey(table)));
});

test.each([
  ['2025-12-28', undefined],
  ['2025-12-29', '2025-12-29'],
])(
  'a company that was last published for %s and is now skipped has last_published %s',
  async (date, expected) => {
    const store = folderStore();
    await publishDay(store, date, [{}]);
    for (const given of [[], [{ state: 'ARCHIVED' }]]) {
      const { status, last_published } = (await publishDay(store, DATE, given)) as Skip;
      expect([status, last_published]).toEqual(['skipped', expected]);
    }
  },
);

test('diff and the page find the gaps of a day that the first release published', async () => {
  const store = folderStore();
  for (const [date, count] of [
    ['2026-01-04', 10],
    [DATE, 2],
  ] as const) {
    await publishDay(store, date, controls(count));
    await asFirstRelease(store, date);
  }
  expect((await readDiff(resultsIn(store))).gaps).toEqual([gap(2, 10)]);
  expect((await readCompanyData(resultsIn(store))).data!.days.map(({ gaps }) => gaps)).toEqual([
    [],
    [gap(2, 10)],
  ]);
});

test('a company is incomplete in the report of a run that reveals a later gap', async () => {
  const store = folderStore();
  const first = await publishDay(store, DATE, controls(2));
  const revealing = await publishDay(store, '2026-01-04', controls(10));
  const incomplete = (outcome: Outcome) => incompleteCompanies({ succeeded: [outcome], skipped: [] } as Json);
  expect([first, revealing].map(incomplete)).toEqual([[], [COMPANY]]);
});
