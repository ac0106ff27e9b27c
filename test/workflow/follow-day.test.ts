import { createHash } from 'node:crypto';
import { describe, expect, test } from '@jest/globals';
import fc from 'fast-check';
import { daysBetween } from '../../lib/days.js';
import { allRows } from '../../lib/engine/query-engine.js';
import { recordKey } from '../../lib/results/days/record.js';
import { withoutFormulaGuard } from '../../lib/storage/content/csv-writing.js';
import type { ObjectStore } from '../../lib/storage/object-store.js';
import type { Json } from '../support/aws/synth.js';
import { keysOf, readText, snapshot } from '../support/files.js';
import { ACCOUNT, CIS, COMPANY, DATE } from '../support/findings.js';
import {
  asFirstRelease,
  asSecondRelease,
  changeRowsOf,
  dayAt,
  editPart,
  failing,
  partKey,
  publishDay,
  publishDays,
  resultsIn,
} from '../support/published.js';

async function resourcesOn(store: ObjectStore, offset: number) {
  const day = await resultsIn(store).day(dayAt(offset));
  return { day, rows: await allRows(day.readResources()) };
}

/** For each resource, the offset of the day since which it has failed. */
async function startsOn(store: ObjectStore, offset: number) {
  const { rows } = await resourcesOn(store, offset);
  return Object.fromEntries(rows.map((row) => [row.resource_id, daysBetween(DATE, row.failing_since)]));
}

/** Each change of that day, with the offset of the day since which its resource has failed. */
const changesOn = async (store: ObjectStore, offset: number) =>
  (await changeRowsOf(store, dayAt(offset))).map(
    (row) => `${row.resource_id} ${row.change} ${daysBetween(DATE, row.failing_since)}`,
  );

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
    const away = Object.fromEntries([1, 2, 3, 4, 5, 6, 7, 8, 9].map((offset) => [offset, [{}]]));
    const store = await publishDays({ 0: both, ...away, 40: both });
    expect(await startsOn(store, 40)).toEqual({ near: 40, far: 0 });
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
    Object.entries(await snapshot(store)).filter(([key]) => !/^_days|failing_|failure_/.test(key));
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

test('a change has its columns, and describes the failure as it was while it failed', async () => {
  const store = await publishDays({
    0: [failing('=arn', { name: '本番', title: 'No "admins", ever', severity: 'CRITICAL' })],
    1: [{ resource: '=arn', severity: 'INFORMATIONAL' }],
  });
  expect(await readText(store, partKey('failure_changes', dayAt(1)))).toBe(
    `company_id,cf_processed_time,account_id,region_id,control_id,resource_id,resource_type,severity,change,failing_since,account_name,control_title
${COMPANY},2026-01-06T00:00:00.000Z,${ACCOUNT},us-east-1,IAM.1,'=arn,Bucket,critical,fixed,2026-01-05,本番,"No ""admins"", ever"
`,
  );
  const follows = async (offset: number) => (await resourcesOn(store, offset)).day.record.resources?.follows;
  expect([await follows(0), await follows(1)]).toEqual([null, DATE]);
});

test.each([
  [31, 'a returned 0'],
  [32, 'a began 32'],
])('a failure that was removed on day 1, and fails on day %i, gives "%s"', async (offset, change) => {
  const store = await publishDays({ 0: [failing('a')], 1: [{}], 20: [{}], [offset]: [failing('a')] });
  expect([await changesOn(store, 1), await changesOn(store, offset)]).toEqual([['a removed 0'], [change]]);
});

test('an unconfirmed failure is removed after 90 days', async () => {
  const unsure = [{ resource: 'a', result: 'WARNING' }];
  const store = await publishDays({ 0: [failing('a')], 1: unsure, 90: unsure, 91: unsure });
  expect(await Promise.all([1, 90, 91].map((offset) => changesOn(store, offset)))).toEqual([
    ['a unconfirmed 0'],
    [],
    ['a removed 0'],
  ]);
});

test('a pass counts only for its own resource, control and place, and only if every finding passes', async () => {
  const passes = [{ control: 'IAM.2' }, { region: 'eu-west-1' }, { account: '222222222222' }];
  const store = await publishDays({
    0: [failing('a'), failing('b')],
    1: [
      ...passes.map((each) => ({ resource: 'a', ...each })),
      { resource: 'A' },
      { resource: 'b' },
      { resource: 'b', standards: [CIS], result: 'WARNING' },
    ],
  });
  expect(await changesOn(store, 1)).toEqual(['a removed 0', 'b unconfirmed 0']);
});

test('an account is the same resource in ASFF and in OCSF', async () => {
  const account = `AWS::::Account:${ACCOUNT}`;
  const store = await publishDays({
    0: [failing(account)],
    1: [failing(ACCOUNT, { format: 'ocsf' })],
    2: [{ resource: ACCOUNT, format: 'ocsf' }],
  });
  expect([await changesOn(store, 1), await changesOn(store, 2)]).toEqual([[], [`${account} fixed 0`]]);
});

describe('after an upgrade', () => {
  test("the first run starts from the last day's failing resources", async () => {
    const store = await publishDays({ 0: [failing('kept'), failing('mended'), failing('deleted')] });
    await asSecondRelease(store, DATE);
    await publishDays({ 1: [failing('kept'), { resource: 'mended' }, failing('new')] }, store);
    expect(await changesOn(store, 1)).toEqual(['deleted removed 0', 'mended fixed 0', 'new began 1']);
    expect(await startsOn(store, 1)).toEqual({ kept: 0, new: 1 });
  });

  test.each([
    ['FAILED', [], { 'IAM.9': DATE }],
    ['WARNING', ['a unconfirmed 0'], {}],
    ['PASSED', ['a fixed 0'], {}],
  ])(
    "a failure of CIS 1.4 that is %s under its new id is not judged by 1.2's number",
    async (result, changes, starts) => {
      const cis = (version: string) => ({
        standards: [`standards/cis-aws-foundations-benchmark/v/${version}`],
      });
      const twin = { resource: 'a', control: '1.5', ...cis('1.2.0') };
      const store = await publishDays({
        0: [twin, failing('a', { control: '1.5', ...cis('1.4.0') })],
        1: [twin, failing('a', { control: 'IAM.9', result, ...cis('1.4.0') })],
      });
      const { rows } = await resourcesOn(store, 1);
      expect(await changesOn(store, 1)).toEqual(changes);
      expect(Object.fromEntries(rows.map((row) => [row.control_id, row.failing_since]))).toEqual(starts);
    },
  );

  test('an account that went by its bare id keeps its age, and can be fixed', async () => {
    const account = `AWS::::Account:${ACCOUNT}`;
    const store = await publishDays({ 0: [failing(account), failing(account, { control: 'IAM.2' })] });
    await asSecondRelease(store, DATE);
    const bare = (await readText(store, partKey('failing_resources'))).replaceAll(account, ACCOUNT);
    await editPart(store, partKey('failing_resources'), () => bare);
    const key = recordKey({ company: COMPANY, date: DATE, layout: 'company' });
    const record = JSON.parse(await readText(store, key));
    record.parts.failing_resources[0].sha256 = createHash('sha256').update(bare).digest('hex');
    await store.write(key, JSON.stringify(record));
    await publishDays({ 1: [failing(account), { resource: account, control: 'IAM.2' }] }, store);
    expect([await startsOn(store, 1), await changesOn(store, 1)]).toEqual([
      { [account]: 0 },
      [`${ACCOUNT} fixed 0`],
    ]);
  });

  test.each([true, false])(
    'failures that went by finding id keep their age under their resources (day without changes: %s)',
    async (isOldDay) => {
      const findings = ['kept', 'twin', 'mended', 'deleted'].map((id) => ({ id, result: 'FAILED' }));
      const store = await publishDays({ 0: findings.filter(({ id }) => id !== 'twin'), 1: findings });
      if (isOldDay) await asSecondRelease(store, dayAt(1));
      const named = [failing('arn:1', { id: 'kept' }), failing('arn:1', { id: 'twin' }), failing('arn:3')];
      await publishDays({ 2: [...named, { id: 'mended', resource: 'arn:2' }] }, store);
      expect(await changesOn(store, 2)).toEqual(['arn:3 began 2', 'deleted removed 0', 'mended fixed 0']);
      expect(await startsOn(store, 2)).toEqual({ 'arn:1': 0, 'arn:3': 2 });
    },
  );
});

test('a day whose remembered failures are lost is damaged, and none of them begins again', async () => {
  const store = await publishDays({ 0: [failing('a')], 1: [{ resource: 'a', result: 'WARNING' }] });
  await store.remove(await keysOf(store, `${COMPANY}/aws/_remembered_failures/`));
  expect(await publishDay(store, dayAt(2), [failing('a')])).toMatchObject({
    warnings: [expect.stringContaining('2026-01-06')],
  });
  expect(await startsOn(store, 2)).toEqual({ a: 0 });
});
