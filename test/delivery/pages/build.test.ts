import { gunzipSync } from 'node:zlib';
import { expect, test } from '@jest/globals';
import { buildDashboard, type SiteOptions } from '../../../lib/delivery/pages/build.js';
import { readCompanyData } from '../../../lib/delivery/pages/company-data.js';
import { trendLines, trendPoints } from '../../../lib/figures/trend-points.js';
import { filteredView, unpackHistory } from '../../../lib/figures/view.js';
import { failed, type Outcome, skipped } from '../../../lib/results/reports/outcome.js';
import { saveReport } from '../../../lib/results/reports/report.js';
import type { ObjectStore } from '../../../lib/storage/object-store.js';
import { controlUrl } from '../../../lib/words/standards.js';
import { buildReport } from '../../../lib/workflow/collect.js';
import { startCloud } from '../../support/aws/cloud.js';
import { folderStore, keysOf, pageText, readText } from '../../support/files.js';
import { ACCOUNT, COMPANY, DATE } from '../../support/findings.js';
import { JOB } from '../../support/lake.js';
import { asFirstRelease, editPart, partKey, publishDay, resultsIn } from '../../support/published.js';

const cloud = await startCloud();
const dataOf = async (store: ObjectStore) => (await readCompanyData(resultsIn(store))).data!;

test("a company's page holds nothing of any other, and a damaged company stops no other page", async () => {
  const results = await cloud.bucket();
  const out = folderStore();
  await publishDay(results, '2026-01-05', [{}], { layout: 'hive' });
  await publishDay(results, '2026-01-05', [{ account: '999999999999' }], { company: 'other0000001' });
  await publishDay(results, '2026-01-05', [{}], { company: 'broken000001' });
  await results.write('broken000001/aws/control_status/2026-01-05/part-00000.csv.gz', 'a,b\n1,2\n');
  expect((await buildDashboard(results, out, { today: DATE })).failed).toEqual([
    { company_id: 'broken000001', date: DATE, error: expect.stringContaining('has changed since') },
  ]);
  expect(await keysOf(out)).toEqual(['index.html', 'other0000001/index.html', `${COMPANY}/index.html`]);
  const page = await readText(out, `${COMPANY}/index.html`);
  const everything = page + gunzipSync(Buffer.from(/id="data"[^>]*>([^<]*)/.exec(page)![1], 'base64'));
  expect(everything).toContain('111111111111');
  expect(everything).not.toMatch(/other0000001|broken000001|999999999999/);
});

test('the trend has a break for a day without a result, and goes back a year', async () => {
  const results = folderStore();
  for (const date of ['2025-01-05', '2026-01-02', '2026-01-03', '2026-01-05'])
    await publishDay(results, date, [{}]);
  await results.remove([`${COMPANY}/aws/account_compliance_summary/2026-01-03/_SUCCESS`]);
  const { days } = await dataOf(results);
  expect(trendPoints(days.map((day) => ({ ...day, isIncomplete: false }))).map(({ score }) => score)).toEqual(
    [100, null, null, 100],
  );
});

test.each([
  [
    'classic',
    [
      ['S3.1', 1],
      ['EC2.1', 2],
      ['IAM.1', 1],
    ],
  ],
  [
    'aws',
    [
      ['S3.1', 1],
      ['IAM.1', 1],
      ['EC2.1', 1],
    ],
  ],
] as const)('under %s, fixes are ranked by severity and then by what they gain', async (rules, expected) => {
  const results = folderStore();
  const failing = [
    { control: 'IAM.1', region: 'a' },
    { control: 'EC2.1' },
    { control: 'EC2.1', region: 'b' },
    { control: 'S3.1', severity: 'CRITICAL' },
  ];
  await publishDay(
    results,
    '2026-01-05',
    failing.map((each) => ({ ...each, result: 'FAILED' })),
    { rules },
  );
  expect(
    filteredView(unpackHistory(await dataOf(results)), {}).fixes.map(({ control, gain }) => [control, gain]),
  ).toEqual(expected);
});

test('a day under other rules is named, and not compared', async () => {
  const results = folderStore();
  const out = folderStore();
  await publishDay(results, '2026-01-04', [{ result: 'FAILED' }]);
  await publishDay(results, '2026-01-05', [{}], { rules: 'aws' });
  expect(filteredView(unpackHistory(await dataOf(results)), {})).toMatchObject({
    earlierTally: undefined,
    changes: undefined,
  });
  await buildDashboard(results, out, { today: DATE });
  expect(await readText(out, `${COMPANY}/index.html`)).toContain('Not compared: 2026-01-04');
});

test("the Databricks job's days, which have no control rows, still have a score", async () => {
  const day = `${COMPANY}/aws/account_compliance_summary/2026-01-05/`;
  const csv = `company_id,cf_processed_time,account_id,score,total_rules,total_passed\n${COMPANY},2026-01-05T00:00:00.000Z,111111111111,75.0,4,3\n`;
  const results = folderStore({ [`${day}_SUCCESS`]: '', [`${day}part-00000-tid-1-c000.csv`]: csv });
  expect(filteredView(unpackHistory(await dataOf(results)), {}).tally).toEqual({ passed: 3, total: 4 });
});

test.each([
  ['EC2.19', 'https://docs.aws.amazon.com/console/securityhub/EC2.19/remediation'],
  ['1.3', 'https://docs.aws.amazon.com/console/securityhub/standards-cis-1.3/remediation'],
  ['../../x.1', undefined],
  ['javascript:alert(1)', undefined],
])('the control %s links to %s', (id, url) => expect(controlUrl(id)).toBe(url));

test('"What changed" and the headline compare the last day with the published one before it', async () => {
  const results = folderStore();
  const out = folderStore();
  await publishDay(results, '2026-01-01', [{ control: 'A' }, { control: 'B' }]);
  await publishDay(results, '2026-01-03', [
    { control: 'A', resource: 'a', result: 'FAILED' },
    { control: 'B' },
  ]);
  await publishDay(results, '2026-01-05', [{ control: 'A', resource: 'a' }, { control: 'B' }]);
  expect(filteredView(unpackHistory(await dataOf(results)), {})).toMatchObject({
    earlierTally: { passed: 1, total: 2 },
    changes: [{ change: 'fixed', control_id: 'A' }],
  });
  await buildDashboard(results, out, { today: DATE });
  expect(await readText(out, `${COMPANY}/index.html`)).toContain('Fixed: 1 · since 2026-01-03');
});

test("the index shows each company's latest run, with failures first", async () => {
  const results = folderStore();
  const out = folderStore();
  const companies = ['company00001', 'company00002', 'company00003'];
  const outcomes = [];
  for (const company of companies) outcomes.push(await publishDay(results, '2026-01-04', [{}], { company }));
  const save = (date: string, own: Outcome[]) =>
    saveReport(
      results,
      buildReport(
        {
          runId: 'run',
          job: { ...JOB, date },
          companies: own.map(({ company_id }) => company_id),
          deliveries: [],
          warnings: [],
        },
        own,
      ),
    );
  await save('2026-01-04', outcomes);
  await save('2026-01-05', [
    skipped(companies[1], 'No data in window'),
    failed(companies[2], 'Access denied'),
  ]);
  await buildDashboard(results, out, { today: DATE });
  const rows = (await readText(out, 'index.html')).match(/<tr><th scope="row".*?<\/tr>/g)!;
  expect(rows.map((row) => row.replace(/<[^>]*>/g, ' '))).toEqual([
    expect.stringMatching(/company00003.*✕ +Failed +2026-01-05 · Access denied/),
    expect.stringMatching(/company00002.*! +Skipped +2026-01-05 · No data in window/),
    expect.stringMatching(/company00001.*✓ +Succeeded +Last result: 2026-01-04/),
  ]);
});

test('a filter applies to both days of a comparison', async () => {
  const results = folderStore();
  await publishDay(results, '2026-01-04', [{}, { region: 'eu-west-1', result: 'FAILED' }]);
  await publishDay(results, '2026-01-05', [{}, { region: 'eu-west-1' }]);
  expect(filteredView(unpackHistory(await dataOf(results)), { region_id: 'us-east-1' })).toMatchObject({
    earlierTally: { passed: 1, total: 1 },
    changes: [],
  });
});

/** Builds the site, and gives the text that a company's page and the index show without their scripts. */
async function built(results: ObjectStore, options: Partial<SiteOptions> = {}) {
  const out = folderStore();
  const site = await buildDashboard(results, out, { today: DATE, ...options });
  return {
    site,
    page: await pageText(out, `${COMPANY}/index.html`),
    index: await pageText(out, 'index.html'),
    out,
  };
}

test('an incomplete day is named with its places, on the page and in the index, and its rise is not good news', async () => {
  const results = folderStore();
  await publishDay(results, '2026-01-04', [{}, { region: 'eu-west-1', result: 'FAILED' }], { rules: 'aws' });
  expect((await built(results)).page).not.toMatch(/incomplete/i);
  await publishDay(results, DATE, [{}], { rules: 'aws' });
  const { page, index, out } = await built(results);
  const where = `${ACCOUNT} in eu-west-1 has 0 of its usual 1 control`;
  expect(page).toMatch(
    new RegExp(
      `This day is incomplete.*${where}.*100.0% Incomplete.*2026-01-05 100.0% \\(Incomplete\\).*Unconfirmed: 1`,
    ),
  );
  expect(page.match(/\d+ Fixed|Fixed: \d+/g)).toEqual(['0 Fixed', 'Fixed: 0']);
  expect(index).toContain(`Incomplete: ${where}`);
  for (const key of await keysOf(out))
    expect(await readText(out, key)).toMatch(/class="change neutral">▲ \+100/);
  expect((await built(results, { language: 'ja' })).page).toContain(`${ACCOUNT} の eu-west-1`);
});

test.each([
  ['2026-01-06', false],
  ['2026-01-07', true],
])('on %s, a last day of 5 January is old: %s', async (today, isOld) => {
  const results = folderStore();
  await publishDay(results, DATE, [{}]);
  const { page, index } = await built(results, { today });
  expect([
    page.includes(`out of date: its last result is of ${DATE}`),
    index.includes('Out of date'),
  ]).toEqual([isOld, isOld]);
});

test('a day with another window is not compared, and is on a line of its own', async () => {
  const results = folderStore();
  await publishDay(results, '2026-01-04', [{ result: 'FAILED' }]);
  await publishDay(results, DATE, [{}], { windowDays: 7 });
  const { page, index } = await built(results);
  expect(page).toMatch(/7-day window.*Not compared: 2026-01-04 was scored with another window.*2-day window/);
  expect(index).not.toContain('points');
  const { days } = await dataOf(results);
  expect(
    trendLines(trendPoints(days.map((day) => ({ ...day, isIncomplete: false })))).map(({ scores }) => scores),
  ).toEqual([
    [0, null],
    [null, 100],
  ]);
});

test("under aws, an older day's point is counted as today's is", async () => {
  const results = folderStore();
  for (const date of ['2026-01-02', '2026-01-03', '2026-01-04', DATE])
    await publishDay(results, date, [{}, { account: '222222222222', result: 'FAILED' }], { rules: 'aws' });
  for (const date of ['2026-01-02', '2026-01-04']) await asFirstRelease(results, date);
  expect((await dataOf(results)).days.map(({ tally }) => tally)).toEqual(
    Array(4).fill({ passed: 0, total: 1 }),
  );
});

test.each([
  [true, false],
  [true, true],
  [false, false],
  [false, true],
])(
  'scores by severity are shown if there is a controls table (%s), also on an older day (%s)',
  async (hasTable, isOlder) => {
    const results = folderStore();
    const given = [{ severity: 'INFORMATIONAL' }, { control: 'S3.1', result: 'FAILED' }];
    await publishDay(results, DATE, given, { controls: hasTable ? [['IAM.1', 'HIGH']] : undefined });
    if (isOlder) await asFirstRelease(results, DATE);
    const { page, out } = await built(results);
    const hasFilter = (await readText(out, `${COMPANY}/index.html`)).includes('<select name="severity"');
    expect([/Standard Overall High/.test(page), hasFilter, !page.includes('no scores by severity')]).toEqual(
      Array(3).fill(hasTable),
    );
    expect(page).not.toContain('hubscore');
  },
);

test('damaged days and reports are named and left out, with no path on the page, and hold back nothing else', async () => {
  const results = folderStore({ '_runs/2026-01-05/cut.json': '{"version":1,' });
  for (const date of ['2026-01-01', '2026-01-02', '2026-01-03', '2026-01-04', DATE])
    await publishDay(results, date, [{}]);
  await results.write(partKey('control_status'), '');
  await editPart(results, partKey('account_compliance_summary', '2026-01-02'), (text) =>
    text.replace(ACCOUNT, '1.11E+11'),
  );
  const { site, page, index } = await built(results);
  expect(site).toMatchObject({
    failed: [{ date: '2026-01-02' }, { date: DATE }],
    damaged_reports: [expect.stringContaining('cut.json')],
  });
  const data = await dataOf(results);
  expect(data.days.map(({ date }) => date)).toEqual(['2026-01-01', '2026-01-03', '2026-01-04']);
  for (const text of [page, index]) expect(text).toContain('damaged: the results of 2026-01-05, 2026-01-02');
  expect(page + JSON.stringify(data)).not.toContain(results.root);
  expect(index).toContain('1 report could not be read');
});

test('a day that was copied without its record is not taken for a classic one if it is none', async () => {
  const results = folderStore();
  for (const date of ['2026-01-03', '2026-01-04', DATE])
    await publishDay(results, date, [{}, { region: 'eu-west-1' }], { rules: 'aws' });
  await results.remove([`_days/${COMPANY}/2026-01-03.company.json`]);
  expect((await built(results)).site).toMatchObject({
    failed: [{ date: '2026-01-03', error: expect.stringContaining('under the classic rules') }],
    warnings: [expect.stringContaining('has no record of 2026-01-03')],
  });
});

test('deleted days are named in a warning, and on the page if they are the newest', async () => {
  const results = folderStore();
  for (const date of ['2026-01-03', '2026-01-04', DATE]) await publishDay(results, date, [{}]);
  await results.remove((await keysOf(results, COMPANY)).filter((key) => !key.includes('2026-01-04')));
  const { site, page, index } = await built(results);
  expect(site).toMatchObject({
    failed: [],
    warnings: [expect.stringContaining('2026-01-05, 2026-01-03: the files are gone')],
  });
  for (const text of [page, index]) expect(text).toContain(`the results of ${DATE}.`);
});

test('a controls table that lacks a passed control is said to lower the scores by severity', async () => {
  const results = folderStore();
  await publishDay(results, DATE, [{ severity: 'INFORMATIONAL' }], { controls: [['S3.1', 'HIGH']] });
  expect((await built(results)).page).toContain('the scores by severity may be too low');
});

test('a company whose results cannot be read is failed in the index, and stops no other page', async () => {
  const results = folderStore();
  const out = folderStore();
  for (const company of [COMPANY, 'other0000001']) await publishDay(results, DATE, [{}], { company });
  const read = results.read.bind(results);
  results.read = (key, options) => {
    if (key.includes(COMPANY)) throw new Error('denied');
    return read(key, options);
  };
  const { failed, pages } = await buildDashboard(results, out, { today: DATE });
  expect([failed, pages]).toEqual([
    [{ company_id: COMPANY, error: 'denied' }],
    [out.url('other0000001/index.html')],
  ]);
  expect(await pageText(out, 'index.html')).toMatch(new RegExp(`${COMPANY}.*Failed denied`));
});
