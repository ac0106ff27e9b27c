import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { Histogram } from '../../lib/figures/histogram.js';
import { unpublish } from '../../lib/results/days/publish.js';
import { readReview } from '../../lib/results/review.js';
import { SEVERITIES } from '../../lib/scoring/control-row.js';
import type { ObjectStore } from '../../lib/storage/object-store.js';
import { cli, cliJson } from '../support/cli.js';
import { folderStore, pageText, readText } from '../support/files.js';
import { ACCOUNT, COMPANY } from '../support/findings.js';
import {
  accepting,
  asSecondRelease,
  editPart,
  failing,
  partKey,
  publishDay,
  resultsIn,
} from '../support/published.js';

const MONTH = '2026-02';
const OTHER = '222222222222';
/** Day 0 is the last of January, and 29 the first of March. */
const on = (day: number) => new Date(Date.UTC(2026, 1, day)).toISOString().slice(0, 10);
const reviewOf = async (store: ObjectStore, today = on(40)) =>
  (await readReview(resultsIn(store), MONTH, { today })).review;
const DEADLINES = { critical: 1, high: 2, medium: 4, low: 6 };

/** The rules, as the manual has them. It knows nothing of the stored tables. */
function model(days: [day: number, results: string[]][], severityOf: (resource: number) => string) {
  const events: { change: string; severity: string; took: number }[] = [];
  const known = new Map<number, { since: number; state: string; at: number }>();
  for (const [day, results] of days) {
    results.forEach((result, resource) => {
      if (known.get(resource)?.state === 'removed' && day - known.get(resource)!.at > 30)
        known.delete(resource);
      const before = known.get(resource);
      const note = (change: string) =>
        day >= 1 &&
        day <= 28 &&
        events.push({ change, severity: severityOf(resource), took: day - (before?.since ?? day) });
      if (result === 'FAILED') {
        if (before?.state !== 'failing') note(before ? 'returned' : 'began');
        known.set(resource, { since: before?.since ?? day, state: 'failing', at: day });
      } else if (result === 'PASSED') {
        if (before && before.state !== 'removed') note('fixed');
        known.delete(resource);
      } else if (before && before.state !== 'removed') {
        if (result === 'absent') note('removed');
        known.set(resource, { ...before, state: result === 'absent' ? 'removed' : 'unconfirmed', at: day });
      }
    });
  }
  const figures = (own: typeof events) => {
    const count = (change: string) => own.filter((each) => each.change === change).length;
    const fixes = own.filter(({ change }) => change === 'fixed');
    const sorted = fixes.map(({ took }) => took).sort((left, right) => left - right);
    const rank = (percent: number) =>
      sorted.find((_, index) => (index + 1) * 100 >= percent * sorted.length) ?? null;
    return {
      ...Object.fromEntries(
        ['began', 'fixed', 'removed', 'returned'].map((change) => [change, count(change)]),
      ),
      days_to_fix: { median: rank(50), p90: rank(90) },
      fixed_in_time: fixes.filter(({ took, severity }) => took <= (DEADLINES[severity] ?? Infinity)).length,
    };
  };
  const by_severity = SEVERITIES.map((severity) => [
    severity,
    figures(events.filter((each) => each.severity === severity)),
  ]);
  return { ...figures(events), by_severity: Object.fromEntries(by_severity) };
}

test("a review's figures are a plain model's, over a month of random days", async () => {
  const result = fc.constantFrom(
    'FAILED',
    'FAILED',
    'FAILED',
    'FAILED',
    'PASSED',
    'PASSED',
    'WARNING',
    'absent',
  );
  const results = fc.sample(fc.array(result, { minLength: 60, maxLength: 60 }), {
    numRuns: 33,
    unbiased: true,
  });
  const days = results
    .map((each, index): [number, string[]] => [index - 2, each])
    .filter(([day]) => ![9, 10, 17].includes(day));
  const severityOf = (resource: number) => SEVERITIES[resource % 5];
  const store = folderStore();
  for (const [day, own] of days) {
    const given = own.flatMap((each, resource) =>
      each === 'absent'
        ? []
        : { resource: `r${resource}`, result: each, severity: severityOf(resource).toUpperCase() },
    );
    await publishDay(store, on(day), given, { deadlines: DEADLINES });
  }
  const expected = model(days, severityOf);
  expect(await reviewOf(store)).toMatchObject({
    ...expected,
    days: { missing: [9, 10, 17].map(on), changes_in_doubt: [] },
  });
  expect(
    Math.min(
      expected.returned,
      expected.removed,
      expected.fixed_in_time,
      expected.fixed - expected.fixed_in_time,
    ),
  ).toBeGreaterThan(20);
});

test.each([
  [[], null, null],
  [[7], 7, 7],
  [[1, 2], 1, 2],
  [[10, 9, 8, 7, 6, 5, 4, 3, 2, 1], 5, 9],
  [[1, 1, 1, 1, 1, 1, 1, 1, 1, 30, 40], 1, 30],
])('by nearest rank, %j has the median %s and the p90 %s', (values, median, p90) => {
  const histogram = new Histogram(values.map((value) => [value, 1] as const));
  expect([histogram.percentile(50), histogram.percentile(90)]).toEqual([median, p90]);
});

test.each([
  ['classic', 25, 50],
  ['aws', 0, 50],
] as const)(
  'under %s, closing a bad account raises the score, and not that of the same accounts',
  async (rules, start, end) => {
    const store = folderStore();
    const own = [{}, failing('a', { control: 'S3.1' })];
    await publishDay(
      store,
      on(1),
      [...own, ...own.map((each) => ({ ...each, result: 'FAILED', account: OTHER }))],
      { rules },
    );
    await publishDay(store, on(28), own, { rules });
    expect((await reviewOf(store)).score).toMatchObject({
      start: { date: on(1), score: start },
      end: { date: on(28), score: end },
      change: end - start,
      same_accounts: { accounts: 1, start: { score: 50 }, end: { score: 50 }, change: 0 },
      left_accounts: [OTHER],
    });
  },
);

test('it lists what is left at the end', async () => {
  const store = folderStore();
  const exceptions = await accepting(
    ['IAM.1', '', 'soon', 85],
    ['IAM.1', '', 'later', 86],
    ['IAM.1', '', 'unused', 60],
  );
  const lasting = ['soon', 'later'].map((name) => failing(name, { severity: 'CRITICAL' }));
  await publishDay(store, on(0), [...lasting, failing('old', { severity: 'LOW' }), failing('quiet')], {
    exceptions,
  });
  const later = [...lasting, failing('old', { severity: 'LOW' }), failing('late', { severity: 'CRITICAL' })];
  for (const day of [3, 28])
    await publishDay(store, on(day), [...later, failing('quiet', { workflow: 'SUPPRESSED' })], {
      exceptions,
    });
  const named = (...ids: string[]) => ids.map((resource_id) => ({ resource_id }));
  expect(await reviewOf(store)).toMatchObject({
    began_on_first_day: 0,
    newly_suppressed: { count: 1, worst: [{ resource_id: 'quiet', suppressed_on: on(3) }] },
    at_end: {
      overdue: {
        count: 1,
        worst: [{ resource_id: 'late', age_days: 25 }],
        by_severity: { critical: 1 },
        by_control: [{ control_id: 'IAM.1', count: 1 }],
      },
      oldest: named('old', 'late'),
      accepted_risks: { count: 2, failures: 2, first: named('soon', 'later') },
      ending_risks: { first: [{ resource_id: 'soon', until: '2026-03-31', reason: 'On purpose' }] },
      suppressed: { worst: named('quiet') },
    },
  });
});

test('it names each kind of day that it cannot vouch for', async () => {
  const store = folderStore();
  const both = [failing('a'), { account: OTHER }];
  for (const day of [1, 2, 3, 5]) await publishDay(store, on(day), both);
  await publishDay(store, on(4), [...both, failing('b')]);
  await publishDay(store, on(7), [failing('a')]);
  await asSecondRelease(store, on(1));
  await editPart(store, partKey('control_status', on(3)), (text) => text.replace('FAILED', 'PASSED'));
  expect(await reviewOf(store, on(9))).toMatchObject({
    is_over: false,
    days: {
      missing: [on(6), on(8)],
      damaged: [on(3)],
      incomplete: [on(7)],
      without_changes: [on(1)],
      changes_in_doubt: [on(5)],
    },
  });
  expect(await cli('review', '--from', store.root, '--company', COMPANY, '--month', MONTH)).toMatchObject({
    status: 1,
    stdout: expect.stringContaining('No result: 02-06, 02-08 – 02-28.'),
    stderr: expect.stringContaining(`for ${on(3)} are damaged`),
  });
});

test("it names no account that has since turned out to be another company's", async () => {
  const store = folderStore();
  const both = [failing('ours'), failing('theirs', { account: OTHER, name: 'Their name' })];
  for (const day of [1, 28]) await publishDay(store, on(day), both);
  await publishDay(store, on(29), both, {
    accounts: { listed: new Map(), isForeign: (id) => id !== ACCOUNT },
  });
  const reading = await readReview(resultsIn(store), MONTH, { today: on(29) });
  expect([reading.review.began, JSON.stringify(reading).match(/2222|their/i)]).toEqual([1, null]);
  expect(reading.review.score.other_accounts).toBe(1);
});

test('a day that was deleted is not called missing, since its changes are lost', async () => {
  const store = folderStore();
  for (const day of [1, 2, 4]) await publishDay(store, on(day), [failing('a'), failing(`r${day}`)]);
  await unpublish(store, { company: COMPANY, date: on(2), layout: 'company' });
  expect((await reviewOf(store, on(5))).days).toMatchObject({ deleted: [on(2)], missing: [on(3)] });
});

test('it counts the failures that are unconfirmed at the end', async () => {
  const store = folderStore();
  await publishDay(store, on(27), [failing('a'), failing('b')]);
  await publishDay(store, on(28), [failing('a'), { resource: 'b', result: 'WARNING' }]);
  expect(await reviewOf(store)).toMatchObject({ fixed: 0, at_end: { unconfirmed: 1 } });
});

test('a month with no record of changes does not say that nothing was fixed', async () => {
  const store = folderStore();
  await publishDay(store, on(1), [failing('a')]);
  await asSecondRelease(store, on(1));
  const args = ['--from', store.root, '--company', COMPANY, '--month', MONTH, '--out', store.url('r.html')];
  for (const text of [(await cli('review', ...args)).stdout, await pageText(store, 'r.html')])
    expect([text.includes('has a record of what began'), text.includes('Median')]).toEqual([true, false]);
});

test("the command writes the page in the company's language, and replaces no other file", async () => {
  const store = folderStore({
    'c.csv': `company_id,name,language\n${COMPANY},<みなと>,ja`,
    'mine.html': 'mine',
  });
  await publishDay(store, on(1), [failing('a')]);
  const review = [
    'review',
    '--from',
    store.root,
    '--company',
    COMPANY,
    '--companies',
    store.url('c.csv'),
    '--month',
  ];
  for (const out of ['site', 'site', 'one.html']) await cliJson(...review, MONTH, '--out', store.url(out));
  for (const key of [`site/${COMPANY}/reviews/${MONTH}.html`, 'one.html'])
    expect(await pageText(store, key)).toContain('2026-02 の月次レビュー &lt;みなと>');
  const refusals = [
    [MONTH, '--out', store.url('mine.html')],
    ['2026-03'],
    ['2026-13'],
    [MONTH, '--out', store.url('a.pdf')],
  ];
  expect(await Promise.all(refusals.map(async (args) => (await cli(...review, ...args)).stderr))).toEqual(
    ['give --force', 'has no result in 2026-03', 'is not a month', 'print that to PDF'].map((text) =>
      expect.stringContaining(text),
    ),
  );
  expect(await readText(store, 'mine.html')).toBe('mine');
});
