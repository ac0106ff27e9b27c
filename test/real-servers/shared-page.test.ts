import { execFileSync } from 'node:child_process';
import path from 'node:path';
import { afterAll, expect, test } from '@jest/globals';
import type { BrowserContextOptions, Page } from 'playwright-core';
import { accountsOf, readAccountsFile } from '../../lib/companies/accounts-file.js';
import { cliJson } from '../support/cli.js';
import { folder, folderStore, memoryFile } from '../support/files.js';
import { COMPANY, PCI } from '../support/findings.js';
import { accepting, dayAt, failing, publishDay } from '../support/published.js';
import { download, launchChromium, openPage, openSection, printedSheets } from './clients/browser.js';

const browser = await launchChromium();
afterAll(() => browser.close());

const ACCOUNTS = [
  ['000000000042', 'minato-payments-production-tokyo', 'Payments'],
  ['000000000043', 'minato-payments-production-osaka', 'Payments'],
  ['111111111111', 'team-1', 'Shop'],
  ['111111111110', 'team-10', ''],
];
const file = ['company_id,account_id,name,team', ...ACCOUNTS.map((row) => [COMPANY, ...row])].join('\n');
const options = {
  accounts: accountsOf(await readAccountsFile(memoryFile(file, 'a.csv')), COMPANY),
  exceptions: await accepting(['1.10', '', 'arn:aws:s3:::bucket-0', 60]),
};
// 2,000 findings, of which those of the first account all fail, under 40 controls with a requirement each.
const findings = Array.from({ length: 2_000 }, (_, n) =>
  failing(n === 4 ? 'arn:aws:s3:::\u202egpj.exe' : `arn:aws:s3:::bucket-${n}`, {
    account: ACCOUNTS[n % 4][0],
    region: ['ap-northeast-1', 'eu-west-1', 'us-east-1'][n % 3],
    control: `1.${10 + Math.floor(n / 50)}`,
    severity: 'CRITICAL',
    requirements: [`${PCI}/1.${Math.floor(n / 50)}`],
    result: n % 4 === 0 || n < 1_000 ? 'FAILED' : 'PASSED',
  }),
);
const results = folderStore();
for (const offset of [-10, 0]) await publishDay(results, dayAt(offset), findings, options);
const site = await cliJson('dashboard', '--from', results.root, '--out', folder());
const open = (fragment = '', more?: BrowserContextOptions) =>
  openPage(browser, site.pages[0] + fragment, more);

const viewOf = async (page: Page) => ({
  text: await page.innerText('body'),
  fields: await page.$$eval('select, [type=search]', (all) =>
    all.map((each) => (each as HTMLInputElement).value),
  ),
});

test('a link, a reload and Back each give the view as it was, and Clear clears the searches too', async () => {
  const { page, problems } = await open();
  const views = [await viewOf(page)];
  for (const step of [
    () => page.selectOption('[name=team]', 'Payments'),
    () => page.click('#fix-first .disclosure'),
    () => page.locator('.opened [type=search]').pressSequentially('osaka'),
    () => page.click('[name=language]'),
    () => openSection(page, 'accounts'),
  ]) {
    await step();
    views.push(await viewOf(page));
  }
  expect(new Set(views.map(({ text }) => text)).size).toBe(6);
  expect(await viewOf((await open(new URL(page.url()).hash)).page)).toEqual(views.at(-1));
  await page.reload();
  await page.waitForSelector('body.interactive');
  for (const view of views.toReversed()) {
    expect(await viewOf(page)).toEqual(view);
    if (view === views[0]) break;
    await page.evaluate(
      () => new Promise((resolve) => (addEventListener('hashchange', resolve), history.back())),
    );
  }
  const cleared = await open('#team=Shop&q.resources=x&overdue=1&lang=ja');
  await cleared.page.click('[name=clear]');
  expect([new URL(cleared.page.url()).hash, (await viewOf(cleared.page)).fields]).toEqual([
    '#lang=ja',
    expect.not.arrayContaining(['Shop', 'x']),
  ]);
  expect(problems).toEqual([]);
});

test('the language survives the step from the index', async () => {
  const { page } = await openPage(browser, site.index);
  await page.click('[name=language]');
  await page.click('.company a');
  await page.waitForSelector('html[lang=ja] body.interactive #score');
});

test('a link opens a requirement beyond the first rows, with its accepted risks marked', async () => {
  const far = (await open(`#view=requirements&requirement=${encodeURIComponent(`${PCI}/1.39`)}`)).page;
  expect(await far.evaluate(() => [document.activeElement!.textContent, scrollY > 0])).toEqual([
    '1.39',
    true,
  ]);
  const { page } = await open(`#view=requirements&requirement=${encodeURIComponent(`${PCI}/1.0`)}`);
  await page.click('.opened .more');
  expect(await page.innerText('.opened')).toMatch(
    /resources: 50 · Accepted risks among them: 1.*bucket-0.*The CISO/s,
  );
  await page.selectOption('[name=team]', 'Shop');
  expect(await page.innerText('.framework .statuses')).toMatch(/Passed\s+20\s+Failed\s+20/);
});

test('a link that opens far down the page still shows its filter, and one to what is gone says so', async () => {
  const { page } = await open(
    `#team=Shop&view=requirements&requirement=${encodeURIComponent(`${PCI}/1.39`)}`,
  );
  const notice = (await page.locator('#filtered').boundingBox())!;
  expect([notice.y, notice.height < (await page.locator(':focus').boundingBox())!.y]).toEqual([0, true]);
  expect(await (await open('#control=RDS.2')).page.textContent(':focus')).toContain('The link names RDS.2');
});

test('a filter that leaves nothing says so, also one that the page no longer offers', async () => {
  const { page } = await open('#account=999999999999');
  expect([await page.inputValue('[name=account_id]'), await page.innerText('#score')]).toEqual([
    '999999999999',
    expect.stringContaining('No control matches these filters.'),
  ]);
});

test('the Print button prints all that the browser does', async () => {
  const printedBy = async (print: (page: Page) => Promise<unknown>) => {
    const { page } = await open('#view=changes');
    // The page's own listener comes first, so this one sees what goes to the printer.
    await page.evaluate(`addEventListener('beforeprint', () => (window.printed = {
      resources: document.querySelectorAll('#resources tbody tr').length,
      rows: document.querySelectorAll('tr').length,
      hasTrend: document.querySelector('canvas').width > 100,
    }))`);
    await print(page);
    return page.evaluate('printed');
  };
  const byButton = await printedBy((page) => page.click('[name=print]'));
  expect(byButton).toMatchObject({ resources: 100, hasTrend: true });
  expect(byButton).toEqual(await printedBy((page) => page.pdf()));
});

test('a report says at the top that it is searched, and its first page counts everything overdue', async () => {
  const { page } = await open('#team=Shop&q.resources=bucket-10');
  const [first] = await printedSheets(page, path.join(folder(), 'a.pdf'));
  expect(first).toMatch(/Team: Shop.*a search found: bucket-10.*whole company: 1,249.*Score.*250\s*overdue/s);
});

test('an .xlsx export has the rows of the CSV, with ids as text', async () => {
  const { page, problems } = await open('#view=resources');
  const script = `import json, sys, openpyxl
rows = openpyxl.load_workbook(open(sys.argv[1], 'rb')).active.iter_rows(values_only=True)
header = next(rows)
print(json.dumps([dict(zip(header, row)) for row in rows]))`;
  const rowsOf = async (button: string) =>
    JSON.parse(
      execFileSync(
        path.join(process.env.TEST_PYTHON!, 'python'),
        ['-c', script, await download(page, button)],
        {
          encoding: 'utf8',
        },
      ),
    );
  expect(await rowsOf('#resources [name=xlsx]')).toMatchObject({
    length: 1_249,
    0: { account_id: '000000000042', control_id: '1.10', age_days: 10, overdue: true },
  });
  expect((await rowsOf('.filters [name=xlsx]'))[0]).toMatchObject({ control_id: '1.10', failed_cnt: 5 });
  expect(problems).toEqual([]);
});

test('"Show more" keeps the focus, to the end and back', async () => {
  const { page } = await open();
  await page.focus('#fix-first .more');
  for (const [rows, label] of [
    [40, 'Show fewer'],
    [8, 'Show more (32 left)'],
  ]) {
    await page.keyboard.press('Enter');
    expect([await page.locator('#fix-first tbody tr').count(), await page.textContent(':focus')]).toEqual([
      rows,
      label,
    ]);
  }
});

test('an override in an id is shown by its code', async () => {
  const { page } = await open('#view=resources&q.resources=gpj');
  expect(await page.textContent('#resources code')).toBe(String.raw`arn:aws:s3:::\u202egpj.exe`);
});

test.each(['en', 'ja'])(
  'in %s, a phone has the three answers first, whole names, and a sign of what scrolls',
  async (lang) => {
    const { page } = await open(`#lang=${lang}`, { viewport: { width: 360, height: 780 } });
    const { y, height } = (await page.locator('#do-now li').first().boundingBox())!;
    expect(y + height).toBeLessThan(780);
    for (const view of ['resources', 'accounts']) {
      await openSection(page, view);
      const cut = await page.$$eval('.shown .account bdi', (all) =>
        all.filter((each) => each.scrollWidth > each.clientWidth),
      );
      expect(cut).toEqual([]);
    }
    await page.waitForSelector('#heat-map .scroll-hint + .continues');
    await page.setViewportSize({ width: 1280, height: 800 });
    await page.waitForSelector('#heat-map .scroll-hint', { state: 'detached' });
  },
);
