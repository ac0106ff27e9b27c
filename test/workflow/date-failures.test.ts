import { describe, expect, test } from '@jest/globals';
import fc from 'fast-check';
import { addDays, daysBetween } from '../../lib/days.js';
import { allRows } from '../../lib/engine/query-engine.js';
import { withoutFormulaGuard } from '../../lib/storage/content/csv-writing.js';
import type { ObjectStore } from '../../lib/storage/object-store.js';
import type { Json } from '../support/aws/synth.js';
import { folderStore, keysOf, readText, snapshot } from '../support/files.js';
import { ACCOUNT, COMPANY, DATE, type TestFinding } from '../support/findings.js';
import { asFirstRelease, editPart, partKey, publishDay, resultsIn } from '../support/published.js';

const dayAt = (offset: number) => addDays(DATE, offset);
const failing = (resource: string, rest: Partial<TestFinding> = {}) => ({
  resource,
  result: 'FAILED',
  ...rest,
});

async function resourcesOn(store: ObjectStore, offset: number) {
  const day = await resultsIn(store).day(dayAt(offset));
  return { day, rows: await allRows(day.readResources()) };
}

/** For each resource, the offset of the day since which it has failed. */
async function startsOn(store: ObjectStore, offset: number) {
  const { rows } = await resourcesOn(store, offset);
  return Object.fromEntries(rows.map((row) => [row.resource_id, daysBetween(DATE, row.failing_since)]));
}

async function publishDays(days: Record<number, Partial<TestFinding>[]>, store = folderStore()) {
  for (const [offset, given] of Object.entries(days)) await publishDay(store, dayAt(Number(offset)), given);
  return store;
}

test('the file has its columns, and a header alone when nothing fails', async () => {
  const details = { type: 'Bucket', name: '本番', title: 'No "admins", ever', workflow: 'SUPPRESSED' };
  const store = await publishDays({ 0: [failing('=arn', details)], 1: [{}] });
  const header =
    'company_id,cf_processed_time,account_id,region_id,control_id,resource_id,resource_type,severity,suppressed,failing_since,account_name,control_title\n';
  expect(await readText(store, partKey('failing_resources'))).toBe(
    `${header}${COMPANY},2026-01-05T00:00:00.000Z,${ACCOUNT},us-east-1,IAM.1,'=arn,Bucket,high,true,2026-01-05,本番,"No ""admins"", ever"\n`,
  );
  expect(await readText(store, partKey('failing_resources', dayAt(1)))).toBe(header);
  expect(await startsOn(store, 1)).toEqual({});
});

test('a failure keeps its date under a new finding id and while suppressed, but not once it has been fixed', async () => {
  const store = await publishDays({
    0: [failing('kept'), failing('quiet'), failing('again')],
    1: [failing('kept'), failing('quiet', { workflow: 'SUPPRESSED' }), { resource: 'again' }, failing('new')],
    2: [failing('kept'), failing('quiet'), failing('again'), failing('new')],
  });
  expect(await startsOn(store, 2)).toEqual({ kept: 0, quiet: 0, again: 2, new: 1 });
});

test('one resource has a date for each account, region and control', async () => {
  const others = [{ account: '222222222222' }, { region: 'us-west-2' }, { control: 'IAM.2' }];
  const store = await publishDays({
    0: [failing('a'), ...others],
    1: [failing('a'), ...others.map((each) => failing('a', each))],
  });
  expect((await resourcesOn(store, 1)).rows.map((row) => row.failing_since)).toEqual([0, 1, 1, 1].map(dayAt));
});

describe('the date outlasts', () => {
  const far = { region: 'eu-west-1' };

  test.each([2, 8, 9, 400])('skipped days, until day %i', async (offset) => {
    const store = await publishDays({ 0: [failing('a')], [offset]: [failing('a'), failing('b')] });
    expect(await startsOn(store, offset)).toEqual({ a: 0, b: offset });
    expect((await resourcesOn(store, offset)).day.ageing().since).toBe(DATE);
  });

  test('a region that is away for longer than it counts as a gap, and only there', async () => {
    const both = [failing('near'), failing('far', far)];
    const store = await publishDays({ 0: both, 1: [{}], 6: [{}], 12: [{}], 13: both });
    expect(await startsOn(store, 13)).toEqual({ near: 13, far: 0 });
  });

  test('a gap of some controls', async () => {
    const all = ['a', 'b', 'c'].map((name) => failing(name, { control: name }));
    const store = await publishDays({ 0: all.slice(0, 2), 1: all, 2: [all[0]], 3: [all[2]], 4: all });
    expect(await startsOn(store, 4)).toEqual({ a: 0, b: 0, c: 1 });
  });

  test('a day without the table, and a change of layout and rules', async () => {
    const store = await publishDays({ 0: [failing('a')] });
    await publishDay(store, dayAt(1), [failing('a')], { resources: false });
    await publishDay(store, dayAt(2), [failing('a')], { layout: 'hive', rules: 'aws', compression: 'none' });
    await publishDays({ 3: [failing('a')] }, store);
    expect(await startsOn(store, 3)).toEqual({ a: 0 });
  });

  test('a damaged day, of which nothing is believed', async () => {
    const store = await publishDays({ 0: [failing('a')], 1: [failing('a')] });
    await editPart(store, partKey('failing_resources', dayAt(1)), (text) =>
      text.replace(`,${DATE},`, ',2020-01-01,'),
    );
    expect(await publishDay(store, dayAt(2), [failing('a')])).toMatchObject({
      warnings: [expect.stringMatching(/2026-01-06 are damaged.*dated by the days before it/)],
    });
    expect(await startsOn(store, 2)).toEqual({ a: 0 });
  });
});

test('the record of resources begins with the first day that has them', async () => {
  const store = await publishDays({ 0: [failing('a')] });
  await asFirstRelease(store, DATE);
  await publishDays({ 1: [{}], 2: [failing('a')] }, store);
  expect((await resourcesOn(store, 2)).day.ageing().since).toBe(dayAt(1));
});

test('running a day again, also after later ones, gives the same bytes', async () => {
  const days = { 0: [failing('a')], 1: [failing('a'), failing('b')], 2: [failing('b')] };
  const store = await publishDays(days);
  const before = await snapshot(store);
  expect(await snapshot(await publishDays(days, store))).toEqual(before);
});

test('a day that changes what later ones were dated by names the first of those', async () => {
  const store = await publishDays({ 2: [failing('a')], 3: [failing('a')] });
  const outcomes = [];
  for (const id of ['a', 'a', 'b']) outcomes.push(await publishDay(store, DATE, [failing(id)]));
  expect(outcomes.map((each) => (each as Json).ages_outdated_from)).toEqual([dayAt(2), undefined, dayAt(2)]);
});

test('running a day again without resources removes them, and changes no other table', async () => {
  const store = await publishDays({ 0: [failing('a')] });
  const others = async () =>
    Object.entries(await snapshot(store)).filter(([key]) => !/^_days|failing_/.test(key));
  const before = await others();
  await publishDay(store, DATE, [failing('a')], { resources: false });
  expect([await others(), await keysOf(store, `${COMPANY}/aws/failing_resources`)]).toEqual([before, []]);
});

test('ids of any text keep their dates', () => {
  const anyId = fc.string({ unit: fc.constantFrom(...`a'=-",\\ｱ＝𠮷`), minLength: 1, maxLength: 3 });
  const anyIds = fc.uniqueArray(anyId, { minLength: 1, maxLength: 40, size: 'max' });
  return fc.assert(
    fc.asyncProperty(anyIds, anyIds, async (first, second) => {
      const store = await publishDays({
        0: first.map((id) => failing(id)),
        1: second.map((id) => failing(id)),
      });
      const old = new Set(first.map(withoutFormulaGuard));
      expect(await startsOn(store, 1)).toEqual(
        Object.fromEntries(second.map(withoutFormulaGuard).map((id) => [id, old.has(id) ? 0 : 1])),
      );
    }),
    { numRuns: 8 },
  );
});

test('so do more rows than one batch holds', async () => {
  const every = (step: number) => Array.from({ length: 12_000 }, (_, n) => failing(`arn:${n * step}`));
  const starts = Object.entries(await startsOn(await publishDays({ 0: every(2), 1: every(3) }), 1));
  expect(starts).toHaveLength(12_000);
  const wasThere = (id: string) => Number(id.slice(4)) % 2 === 0 && Number(id.slice(4)) < 24_000;
  expect(starts.filter(([id, start]) => start !== (wasThere(id) ? 0 : 1))).toEqual([]);
});
