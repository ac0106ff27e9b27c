import { readFileSync } from 'node:fs';
import { afterAll, expect, test } from '@jest/globals';
import type { BrowserContextOptions, Page } from 'playwright-core';
import { addDays } from '../../lib/days.js';
import { allRows } from '../../lib/engine/query-engine.js';
import { readCsv } from '../../lib/storage/content/csv-reading.js';
import { gunzip } from '../../lib/storage/content/streams.js';
import { FolderStore } from '../../lib/storage/stores/folder-store.js';
import { cliJson } from '../support/cli.js';
import { folder, folderStore, readText } from '../support/files.js';
import { COMPANY, DATE } from '../support/findings.js';
import { publishDay } from '../support/published.js';
import { accessibilityProblems, launchChromium, openPage } from './clients/browser.js';
import { newDatabase, sql, withPassword } from './clients/mariadb.js';

const BANK = 'harbourbank1';

const browser = await launchChromium();
afterAll(() => browser.close());

const demo = await cliJson('demo', '--out', folder());
const results = new FolderStore(demo.results);
const { date } = demo.report;
const partOf = (table: string, company = BANK) => `${company}/aws/${table}/${date}/part-00000.csv.gz`;
const csvRows = (table: string, company?: string) =>
  allRows(readCsv(gunzip(results.read(partOf(table, company)), table), table));
const pageOf = (company: string, index: string = demo.dashboard) =>
  index.replace('index.html', `${company}/index.html`);

const open = (file: string, options?: BrowserContextOptions) => openPage(browser, file, options);

const heatMapOf = (page: Page) =>
  page.$$eval('#heat-map tbody tr', (rows) =>
    rows
      .map((row) => [
        row.querySelector('th .id')!.textContent,
        ...[...row.querySelectorAll('td:has(data)')].map(
          (cell) =>
            `${Number(cell.querySelector('data')!.value)} ${cell.querySelector('small')!.textContent}`,
        ),
      ])
      .sort(),
  );

test("the demo's pages, its CSV files and their MySQL rows have the same figures", async () => {
  await cliJson('load', '--from', results.root, '--mysql', withPassword(await newDatabase()), '--date', date);
  for (const { company_id: company } of demo.report.succeeded) {
    type Rows = Record<string, unknown>[];
    const grid = (accounts: Rows, regions: Rows) =>
      accounts.map((account) => [
        account.account_id,
        ...[account, ...regions.filter((row) => row.account_id === account.account_id)].map(
          (row) => `${Number(row.score ?? row.control_pass_score)} ${row.total_passed}/${row.total_rules}`,
        ),
      ]);
    const accounts = await csvRows('account_compliance_summary', company);
    const fromCsv = grid(accounts, await csvRows('standards_summary', company));
    const table = (name: string) => sql(`SELECT * FROM ${name} WHERE company_id = '${company}'`);
    const { page } = await open(pageOf(company));
    expect(grid(await table('account_compliance_summary'), await table('standards_summary'))).toEqual(
      fromCsv,
    );
    expect(await heatMapOf(page)).toEqual(fromCsv);

    const [{ passed, total, score }] = await sql(
      `SELECT sum(total_passed) AS passed, sum(total_rules) AS total, round(100 * sum(total_passed) / sum(total_rules), 2) AS score FROM account_compliance_summary WHERE company_id = '${company}'`,
    );
    expect((await table('company_summary'))[0]).toMatchObject({
      standard_id: 'ALL',
      total_passed: Number(passed),
      total_rules: Number(total),
    });
    expect(await page.textContent('.passed-of')).toBe(`${passed} of ${total} controls pass`);
    expect(parseFloat((await page.textContent('.headline'))!)).toBe(Number(score));
  }
});

test('filters by keyboard, and exports the filtered rows as they are in the CSV file', async () => {
  const { page, problems } = await open(pageOf(BANK));
  const { keyboard } = page;
  await page.focus('header [name=language]');
  for (const steps of [1, 2, 1, 1, 1])
    for (const key of ['Tab', ...Array<string>(steps).fill('ArrowDown')]) await keyboard.press(key);
  const [team, ...chosen] = await page.$$eval('.filters select', (selects) =>
    selects.map((each) => (each as HTMLSelectElement).value),
  );
  for (const key of ['Tab', 'Tab']) await keyboard.press(key);
  const [download] = await Promise.all([page.waitForEvent('download'), keyboard.press('Enter')]);

  const [header, ...lines] = (await readText(results, partOf('control_status'))).split(/(?<=\n)/);
  const expected = lines.filter((line) => chosen.every((value) => line.includes(`,${value},`)));
  expect([team, expected.length > 1]).toEqual(['Banking', true]);
  expect(readFileSync(await download.path(), 'utf8')).toBe(header + expected.join(''));
  expect(await page.textContent('.passed-of')).toContain(`of ${expected.length} controls`);

  for (const key of ['Shift+Tab', 'Enter']) await keyboard.press(key);
  await page.getByText('of 597 controls pass').waitFor();
  expect(problems).toEqual([]);
});

test('draws the trend, and lists the days without a result', async () => {
  const { page } = await open(pageOf('maplehealth3'));
  await page.waitForFunction(() =>
    document.querySelector('canvas')!.getContext('2d')!.getImageData(0, 0, 600, 200).data.some(Boolean),
  );
  expect(
    (await page.locator('#trend td').allTextContents()).filter((text) => text === 'No result'),
  ).toHaveLength(4);
});

test.each([
  ['light', 1280, 'en-GB', 'Security compliance'],
  ['dark', 1280, 'ja-JP', 'セキュリティ準拠状況'],
  ['light', 360, 'ja-JP', 'セキュリティ準拠状況'],
  ['dark', 360, 'en-GB', 'Security compliance'],
] as const)('is accessible in %s at %i pixels in %s', async (colorScheme, width, locale, title) => {
  for (const file of [demo.dashboard, pageOf(BANK), pageOf('kitemarket22')]) {
    const { page, problems } = await open(file, { colorScheme, locale, viewport: { width, height: 900 } });
    expect(await page.textContent('.eyebrow')).toBe(title);
    const check = async () => {
      expect(await accessibilityProblems(page)).toEqual([]);
      expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(width);
    };
    if (file === demo.dashboard) await check();
    else if (width < 720) await page.click('[name=filters]');
    for (const section of await page.locator('.sections a').all()) {
      await section.click();
      for (const opener of ['.shown .disclosure', '.shown .tiles button'])
        if (await page.isVisible(opener)) await page.click(opener);
      await check();
    }
    await page.click('header [name=language]');
    await page.waitForFunction((before) => document.documentElement.lang !== before, locale.slice(0, 2));
    expect(await page.textContent('.eyebrow')).not.toBe(title);
    expect(problems).toEqual([]);
  }
});

test('text from findings stays text', async () => {
  const store = folderStore();
  const text = '</script><img src=x onerror=alert(1)>"&amp;';
  await publishDay(store, DATE, [
    { control: text, region: text, account: text, standards: [text], result: 'FAILED' },
    {
      control: 'A.1',
      account: 'other',
      resource: text,
      type: text,
      title: text,
      name: text,
      result: 'FAILED',
      severity: 'LOW',
    },
  ]);
  const file = pageOf(COMPANY, (await cliJson('dashboard', '--from', store.root, '--out', folder())).index);
  const { page, problems } = await open(file);
  for (const section of ['fix-first', 'heat-map', 'standards'])
    expect(await page.textContent(`#${section} tbody th`)).toBe(text);
  expect(
    await page.locator('#resources tbody tr:last-child :is(code, .resource small, bdi)').allTextContents(),
  ).toEqual(Array(4).fill(text));
  expect([
    readFileSync(file, 'utf8').includes('<img src=x'),
    await page.locator('img').count(),
    problems,
  ]).toEqual([false, 0, []]);
});

test("says that a day is incomplete, but not of an account without a gap, and that it is old by the reader's clock", async () => {
  const { page, problems } = await open(pageOf('kitemarket22'));
  expect(await page.textContent('#gaps')).toContain(
    '旧ECサイト (789012345678) in ap-northeast-3 has 0 of its usual 50 controls',
  );
  expect([await page.locator('#score .doubt').count(), await page.locator('#old').count()]).toEqual([1, 0]);
  await page.selectOption('select[name=account_id]', '567890123456');
  await page.locator('#score .doubt').waitFor({ state: 'detached' });
  expect(await page.locator('#gaps').count()).toBe(0);
  await page.clock.setFixedTime(Date.parse(addDays(date, 2)));
  await page.reload();
  await page.waitForSelector('body.interactive');
  expect([await page.textContent('#old'), problems]).toEqual([
    `This page is out of date: its last result is of ${date}.`,
    [],
  ]);
});
