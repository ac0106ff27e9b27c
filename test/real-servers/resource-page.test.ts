import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { afterAll, expect, test } from '@jest/globals';
import Papa from 'papaparse';
import type { Page } from 'playwright-core';
import { addDays } from '../../lib/days.js';
import { cli, cliJson } from '../support/cli.js';
import { folder, folderStore } from '../support/files.js';
import { COMPANY, DATE } from '../support/findings.js';
import { publishDay } from '../support/published.js';
import { download, launchChromium, openPage, openSection, printedSheets } from './clients/browser.js';
import { sample } from './samples/folder.js';
import { sampleTest } from './samples/sample-test.js';

const browser = await launchChromium();
afterAll(() => browser.close());

// 150 accounts in 17 regions, over two days, with long and Japanese texts.
const REGIONS = Array.from({ length: 17 }, (_, n) => `ap-southeast-${n + 10}`);
const accountId = (n: number) => String(100_000_000_000 + n);
const findingsOf = (failsOneIn: number) =>
  Array.from({ length: 150 * 17 * 2 }, (_, n) => ({
    account: accountId(n % 150),
    name: n % 150 === 0 ? '本番環境（東京）の決済サービス用アカウント' : `team-${n % 150}`,
    region: REGIONS[Math.floor(n / 150) % 17],
    control: n < 150 * 17 ? 'RDS.2' : 'S3.1',
    title:
      n < 150 * 17 ? 'データベースは公開しないでください' : 'Buckets should block public access. '.repeat(6),
    severity: n < 150 * 17 ? 'CRITICAL' : 'MEDIUM',
    resource: `arn:aws:s3:::begin${n}-${'x'.repeat(n % 7 === 0 ? 300 : 10)}-end${n}`,
    result: n % failsOneIn === 0 || n % 11 === 0 ? 'FAILED' : 'PASSED',
  }));
const results = folderStore({ 'companies.csv': `company_id,name\n${COMPANY},株式会社みなと` });
await publishDay(results, addDays(DATE, -10), findingsOf(4));
await publishDay(results, DATE, findingsOf(7));
const site = await cliJson(
  'dashboard',
  '--from',
  results.root,
  '--out',
  folder(),
  '--companies',
  results.url('companies.csv'),
);
const failing = (...flags: string[]) => ['failing', '--from', results.root, '--company', COMPANY, ...flags];

const column = (csv: string, name: string) =>
  Papa.parse<Record<string, string>>(csv.trim(), { header: true }).data.map((row) => row[name]);

const clipped = (page: Page, selector: string) =>
  page.$$eval(
    selector,
    (all) => all.filter((each) => each.getBoundingClientRect().right > innerWidth).length,
  );

test('one click opens a control to its resources, oldest first, which export as hubscore failing lists them', async () => {
  const { page, problems } = await openPage(browser, site.pages[0], { locale: 'ja-JP' });
  await page.getByRole('button', { name: /RDS.2.*データベース/ }).click();
  const opened = page.locator('.opened');
  expect(await opened.locator('tbody tr').first().innerText()).toMatch(
    /begin0-.*本番環境.*100000000000.*ap-southeast-10.*10 日以上.*期限超過/s,
  );
  expect(await opened.locator('a').getAttribute('href')).toBe(
    'https://docs.aws.amazon.com/console/securityhub/RDS.2/remediation',
  );

  await opened.getByRole('searchbox').fill('本番');
  const saved = await download(page, '.opened [name=export]');
  const [header, ...lines] = (
    await cli(...failing('--control', 'RDS.2', '--account', accountId(0), '--format', 'csv'))
  ).stdout.split(/(?<=\n)/);
  const ageOf = (line: string) => Number(column(header + line, 'age_days')[0]);
  expect(new Set(lines.map(ageOf))).toEqual(new Set([0, 10]));
  expect(readFileSync(saved, 'utf8')).toBe(
    `\uFEFF${header}${lines.sort((left, right) => ageOf(right) - ageOf(left)).join('')}`,
  );
  expect(problems).toEqual([]);
});

test('what is overdue, and what began and was fixed, is counted as the terminal counts it', async () => {
  const { page } = await openPage(browser, site.pages[0]);
  const { resources } = await cliJson('diff', '--from', results.root, '--company', COMPANY);
  const all = await cliJson(...failing());
  const overdue = await cliJson(...failing('--overdue'));
  expect(await page.locator(':is(#resources, #began, #fixed) h2, .tiles strong').allTextContents()).toEqual([
    ...[overdue.length, 0, 0, 0].map(String),
    `Failing resources: ${all.length.toLocaleString('en')}`,
    `Began failing: ${resources.began}`,
    `Fixed: ${resources.fixed}`,
  ]);
  await page.click('#do-now .counts a');
  await page.getByText(`Overdue resources: ${overdue.length}`).waitFor();
  const exported = async (card: string) =>
    column(readFileSync(await download(page, `#${card} [name=export]`), 'utf8'), 'overdue');
  expect(await exported('resources')).toEqual(Array(overdue.length).fill('true'));
  await openSection(page, 'changes');
  expect(await exported('fixed')).toEqual(Array(resources.fixed).fill('false'));
});

test('every region of the heat map is on a laptop screen, and the index fits a phone', async () => {
  const { page } = await openPage(browser, site.pages[0], { viewport: { width: 1024, height: 768 } });
  await openSection(page, 'accounts');
  await page.click('#heat-map .more');
  await page.locator('#heat-map tbody tr').nth(149).waitFor();
  expect([await page.locator('#heat-map thead th').count(), await clipped(page, '#heat-map td')]).toEqual([
    19, 0,
  ]);
  const viewport = { width: 360, height: 700 };
  expect(await clipped((await openPage(browser, site.index, { viewport })).page, 'td, td *')).toBe(0);
  for (const view of ['overview', 'resources', 'changes']) {
    const phone = await openPage(browser, `${site.pages[0]}#view=${view}`, { viewport });
    expect(await clipped(phone.page, '.wrapping > tbody *')).toBe(0);
  }
});

test.each([
  ['en-GB', 'light', 'Score', 'Failing resources: ', /Show more|Export|Search|Clear|Print|Rank by|hubscore/],
  ['ja-JP', 'dark', 'スコア', '不合格のリソース: ', /さらに表示|CSV|検索|並び順|English|hubscore/],
] as const)(
  'prints on A4 in %s, the summary first, with no controls and no row cut in two',
  async (locale, colorScheme, score, list, controls) => {
    const { page } = await openPage(browser, site.pages[0], { locale, colorScheme });
    const file = path.join(process.env.TEST_KEEP_PDF ?? folder(), `${locale}.pdf`);
    const sheets = await printedSheets(page, file);
    expect(execFileSync('pdfinfo', [file], { encoding: 'utf8' })).toContain('(A4)');
    const whole = sheets.join('');
    for (const text of ['株式会社みなと', score, 'RDS.2']) expect(sheets[0]).toContain(text);
    expect(whole).not.toMatch(controls);
    const summary = whole.slice(0, whole.indexOf(list));
    expect(summary).not.toContain('arn:');
    for (let account = 0; account < 150; account++) expect(summary).toContain(accountId(account));
    expect(summary).toContain(REGIONS.at(-1));
    const marks = (sheet: string, mark: string) => sheet.replaceAll('\n', '').split(mark).length - 1;
    expect(marks(whole, ':begin')).toBe(160);
    for (const sheet of sheets) expect(marks(sheet, 'x-end')).toBe(marks(sheet, ':begin'));
  },
);

test('a printed page says that it is filtered', async () => {
  const { page } = await openPage(browser, site.pages[0]);
  await page.selectOption('select[name=account_id]', accountId(1));
  await page.emulateMedia({ media: 'print' });
  await page.getByText(`only part of the results: Account: team-1 (${accountId(1)})`).waitFor();
});

sampleTest("the page of the public samples has each failing finding's real resource", async () => {
  const out = folderStore();
  await cliJson('score', sample('findings/asr'), '--out', out.root);
  const { page } = await openPage(browser, `${out.url('localaccount/index.html')}#view=resources`);
  const findings = readdirSync(sample('findings/asr'))
    .map((name) => JSON.parse(readFileSync(sample(`findings/asr/${name}`), 'utf8')))
    .flatMap((each) => each.detail?.findings ?? each.Findings ?? each)
    .filter((each) => each.Compliance?.Status === 'FAILED' && each.RecordState !== 'ARCHIVED');
  expect(findings.length).toBeGreaterThan(90);
  const missing = [];
  for (const id of new Set<string>(findings.map((each) => each.Resources[0].Id))) {
    for (const box of await page.locator(':is(#resources, #suppressed) [type=search]').all())
      await box.fill(id);
    if (!(await page.locator(':is(#resources, #suppressed) code').allTextContents()).includes(id))
      missing.push(id);
  }
  expect(missing).toEqual([]);
});

sampleTest(
  'it leads from a PCI DSS requirement to a real resource, at an address that can be sent',
  async () => {
    const out = folderStore();
    await cliJson('score', sample('findings/asr'), '--out', out.root);
    const finding = JSON.parse(readFileSync(sample('findings/asr/pci-cloudtrail.2.json'), 'utf8'));
    const { page } = await openPage(browser, out.url('localaccount/index.html'));
    await openSection(page, 'requirements');
    await page
      .getByRole('searchbox', { name: 'Requirements' })
      .fill(`"${finding.Compliance.RelatedRequirements[0]}"`);
    await page.click('#requirements .disclosure');
    const colleague = await openPage(browser, page.url().replace('file://', ''));
    expect(await colleague.page.locator('.opened code:visible').allTextContents()).toContain(
      finding.Resources[0].Id,
    );
  },
);
