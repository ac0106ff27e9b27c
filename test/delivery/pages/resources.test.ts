import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { compareText } from '../../../lib/collections.js';
import { buildDashboard } from '../../../lib/delivery/pages/build.js';
import { readCompanyData } from '../../../lib/delivery/pages/company-data.js';
import type { Filters } from '../../../lib/figures/filters.js';
import { MOST_RESOURCES } from '../../../lib/figures/resource-data.js';
import { backlogBy, type ResourceSet } from '../../../lib/figures/resource-view.js';
import { filteredView, unpackHistory } from '../../../lib/figures/view.js';
import { WorstResources } from '../../../lib/figures/worst-resources.js';
import { SEVERITIES } from '../../../lib/scoring/control-row.js';
import { type Deadlines, DEFAULT_DEADLINES, withAge } from '../../../lib/scoring/deadlines.js';
import type { FailingResource } from '../../../lib/scoring/failure.js';
import type { ObjectStore } from '../../../lib/storage/object-store.js';
import { folderStore, pageText } from '../../support/files.js';
import { ACCOUNT, CIS, COMPANY, DATE } from '../../support/findings.js';
import {
  asSecondRelease,
  dayAt,
  failing,
  publishDay,
  publishDays,
  resultsIn,
} from '../../support/published.js';
import { searchResources } from '../../../lib/figures/resource-search.js';

const idsOf = ({ listed }: ResourceSet) => listed.map(({ row }) => row.resource_id);

async function resourcesOf(store: ObjectStore, filters: Filters = {}, deadlines?: Partial<Deadlines>) {
  return filteredView(unpackHistory((await readCompanyData(resultsIn(store), deadlines)).data!), filters)
    .resources!;
}

test.each([
  ['critical', 7],
  ['high', 30],
  ['medium', 90],
  ['low', 120],
] as const)('a %s failure is overdue after %i days, unless it is suppressed', (severity, days) => {
  const isOverdue = (age: number, suppressed = false) =>
    withAge({ severity, suppressed, failing_since: DATE } as FailingResource, {
      date: dayAt(age),
      since: DATE,
      firstDays: new Map(),
      deadlines: DEFAULT_DEADLINES,
    }).overdue;
  expect([isOverdue(days), isOverdue(days + 1), isOverdue(days + 1, true)]).toEqual([false, true, false]);
});

test("ages are 'at least' from the first day on record, and go by the day's deadlines unless given others", async () => {
  const store = folderStore();
  const old = failing('old');
  const young = failing('young');
  await publishDay(store, dayAt(0), [old]);
  await publishDay(store, dayAt(2), [old, young]);
  await publishDay(store, dayAt(5), [young, old], { deadlines: { ...DEFAULT_DEADLINES, high: 4 } });
  expect((await resourcesOf(store)).failing.listed.map(({ row }) => row)).toMatchObject([
    { resource_id: 'old', age_days: 5, age_at_least: true, overdue: true },
    { resource_id: 'young', age_days: 3, age_at_least: false, overdue: false },
  ]);
  expect(backlogBy((await resourcesOf(store, {}, { high: 2 })).failing, 'severity')).toEqual(
    new Map([['high', { failing: { count: 2, isAtLeast: false }, overdue: { count: 2, isAtLeast: false } }]]),
  );
});

test("so are those from an account's first day, also once it has been away", async () => {
  const store = folderStore();
  const account = '222222222222';
  await publishDay(store, dayAt(0), [{}]);
  await publishDay(store, dayAt(1), [{}, failing('first', { account })]);
  await publishDay(store, dayAt(2), [{}]);
  await publishDay(store, dayAt(3), [failing('first', { account }), failing('later', { account })]);
  expect(
    (await resourcesOf(store)).failing.listed.map(({ row }) => [row.age_days, row.age_at_least]),
  ).toEqual([
    [2, true],
    [0, false],
  ]);
});

test('what began and stopped failing is told from what a gap hides or gives back, and from what was suppressed', async () => {
  const store = folderStore();
  const back = failing('back', { region: 'a' });
  const away = failing('away', { region: 'b' });
  const quiet = { workflow: 'SUPPRESSED' };
  await publishDay(store, dayAt(0), [back, away, {}]);
  await publishDay(store, dayAt(1), [away, failing('fixed'), failing('hushed'), failing('deleted', quiet)]);
  await publishDay(store, dayAt(2), [
    back,
    failing('new'),
    { resource: 'fixed' },
    failing('hushed', quiet),
    failing('quiet, new', quiet),
  ]);
  const { failing: open, suppressed, changes } = await resourcesOf(store);
  expect([idsOf(open), idsOf(suppressed)]).toEqual([
    ['back', 'new'],
    ['hushed', 'quiet, new'],
  ]);
  expect(Object.fromEntries(Object.entries(changes!).map(([kind, own]) => [kind, idsOf(own)]))).toEqual({
    began: ['new', 'quiet, new'],
    returned: ['back'],
    unsuppressed: [],
    suppressed: ['hushed'],
    unconfirmed: ['away'],
    removed: ['deleted'],
    fixed: ['fixed'],
    stopped: [],
  });
});

test('a fixed resource is not overdue, and without stored changes it only stopped failing', async () => {
  const store = await publishDays({ 0: [failing('a')], 40: [{ resource: 'a' }] });
  const textNow = async () => {
    const out = folderStore();
    await buildDashboard(store, out, { today: dayAt(40) });
    return pageText(out, `${COMPANY}/index.html`);
  };
  expect((await resourcesOf(store)).changes!.fixed.listed).toMatchObject([
    { row: { age_days: 40, overdue: false } },
  ]);
  expect(await textNow()).toContain('Fixed: 1');
  await asSecondRelease(store, dayAt(40));
  expect(await textNow()).toContain('Stopped failing: 1');
  expect(await textNow()).not.toContain('Fixed');
});

test('a page says so if its changes start from another day', async () => {
  const store = await publishDays({ 1: [{}] }, await publishDays({ 0: [failing('a')], 2: [{}] }));
  const out = folderStore();
  await buildDashboard(store, out, { today: dayAt(2) });
  expect(await pageText(out, `${COMPANY}/index.html`)).toContain('The lists of changes may be too long');
});

test('a silent account is named in the notice, and marked as missing', async () => {
  const store = await publishDays({ 0: [{}, { account: '222222222222', name: 'payments' }], 1: [{}] });
  const out = folderStore();
  await buildDashboard(store, out, { today: dayAt(1) });
  expect(await pageText(out, `${COMPANY}/index.html`)).toMatch(
    /This day is incomplete.{0,150}payments.*Accounts and regions.*payments.{0,30}Missing/,
  );
});

test('nothing began or stopped after a day without resources', async () => {
  const store = folderStore();
  await publishDay(store, dayAt(0), [failing('a')], { resources: false });
  await publishDay(store, dayAt(1), [failing('b')]);
  expect((await resourcesOf(store)).changes).toBeUndefined();
  await publishDay(store, dayAt(2), [failing('b')], { resources: false });
  expect(await resourcesOf(store)).toBeUndefined();
});

test('each filter applies, and a search finds words in any field, case and width', async () => {
  const store = folderStore();
  await publishDay(store, DATE, [
    failing('arn:Logs', { name: '本番', title: 'No admins' }),
    failing('cis', { control: 'S3.1', standards: [CIS] }),
    failing('far', { region: 'eu-west-1' }),
    failing('low', { control: 'S3.2', severity: 'LOW' }),
    failing('other', { account: '222222222222' }),
  ]);
  const under = async (filters: Filters) => idsOf((await resourcesOf(store, filters)).failing);
  expect(
    await Promise.all(
      [
        { standard_id: CIS },
        { region_id: 'eu-west-1' },
        { severity: 'low' },
        { account_id: '222222222222' },
      ].map(under),
    ),
  ).toEqual([['cis'], ['far'], ['low'], ['other']]);
  const { listed } = (await resourcesOf(store)).failing;
  expect(searchResources(listed, ' ＬＯＧＳ　本番 admins').map(({ row }) => row.resource_id)).toEqual([
    'arn:Logs',
  ]);
});

test('of any rows the worst are kept, and each of the others is counted once', () =>
  fc.assert(
    fc.property(
      fc.array(
        fc.record({
          suppressed: fc.boolean(),
          severity: fc.constantFrom(...SEVERITIES),
          failing_since: fc.constantFrom(dayAt(0), dayAt(1)),
        }),
        { minLength: 1 },
      ),
      fc.integer({ min: 1, max: 1500 }),
      (kinds, limit) => {
        const rows = Array.from(
          { length: 4000 },
          (_, n) => ({ ...kinds[n % kinds.length], resource_id: String(n) }) as FailingResource,
        );
        const leftOut: string[] = [];
        const worst = new WorstResources(limit, (row) => void leftOut.push(row.resource_id));
        for (const row of rows) worst.add(row);
        const kept = worst.finish().map((row) => row.resource_id);
        const rank = (row: FailingResource) =>
          `${row.suppressed} ${SEVERITIES.indexOf(row.severity)} ${row.failing_since}`;
        const sorted = rows
          .sort((left, right) => compareText(rank(left), rank(right)))
          .map((row) => row.resource_id);
        expect([kept, leftOut.sort()]).toEqual([sorted.slice(0, limit), sorted.slice(limit).sort()]);
      },
    ),
    { numRuns: 20 },
  ));

test('past its limit a page keeps the worst, says how many it left out, and still counts those', async () => {
  const store = folderStore();
  const out = folderStore();
  const many = Array.from({ length: MOST_RESOURCES + 1233 }, (_, n) =>
    failing(`arn:${n}`, { severity: 'LOW' }),
  );
  await publishDay(store, DATE, [...many, failing('worst', { control: 'S3.1' })]);
  await buildDashboard(store, out, { today: DATE });
  const page = await pageText(out, `${COMPANY}/index.html`);
  expect(page).toContain('lists the worst 100,000 resources, and leaves out 1,234.');
  expect(page).toMatch(/Low 0 of 101,233 failing.*Failing resources: 101,234 .*? Failing for worst /);
  const { failing: inAccount } = await resourcesOf(store, { account_id: ACCOUNT });
  expect([...backlogBy(inAccount, 'severity').values()].map((each) => each.failing)).toEqual([
    { count: 1, isAtLeast: false },
    { count: 99_999, isAtLeast: true },
  ]);
});
