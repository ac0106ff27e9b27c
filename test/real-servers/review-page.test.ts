import { execFileSync } from 'node:child_process';
import { afterAll, expect, test } from '@jest/globals';
import { cliJson } from '../support/cli.js';
import { folderStore } from '../support/files.js';
import { COMPANY } from '../support/findings.js';
import { saveLargeIndex } from '../support/large-index.js';
import { accepting, failing, publishDay } from '../support/published.js';
import { accessibilityProblems, launchChromium, openPage, openSection } from './clients/browser.js';

const browser = await launchChromium();
afterAll(() => browser.close());

// A month with a long name, missing and incomplete days, accounts that left and joined, and three overdue controls.
const store = folderStore({
  'c.csv': `company_id,name\n${COMPANY},株式会社みなとフィナンシャルグループ・ホールディングス Minato Financial Group Holdings Asia Pacific Operations`,
});
const exceptions = await accepting(['IAM.1', '', '*7', 60]);
const findingsOf = (day: number) =>
  Array.from({ length: 300 }, (_, n) =>
    failing(`arn:aws:s3:::${'long-name-'.repeat(n % 12)}${n}`, {
      account: String(100_000_000_000 + (n % 8) + (day > 20 ? 4 : 0)),
      name: `payments-production-tokyo-${n % 8}`,
      control: n % 2 ? 'IAM.1' : `S3.${n % 3}`,
      requirements: [`PCI DSS 1.${n % 2}`],
      severity: ['CRITICAL', 'HIGH', 'MEDIUM', 'LOW', 'INFORMATIONAL'][n % 5],
      result: n < day * 3 ? 'PASSED' : 'FAILED',
      workflow: day > 1 && n % 50 === 49 ? 'SUPPRESSED' : 'NEW',
    }),
  );
for (const day of [1, 3, 5, 9, 20, 21, 31])
  await publishDay(store, `2026-01-${String(day).padStart(2, '0')}`, findingsOf(day), { exceptions });
await publishDay(store, '2026-02-01', findingsOf(32), { exceptions });

test.each([
  [
    'en',
    ['Review of 2026-01', 'Median days to fix', 'Ending by next month', 'The deadlines for'],
    'Overdue on 2026-01-31',
  ],
  [
    'ja',
    ['月次レビュー', '解消日数の中央値', '翌月末までに受容が終了', '重大・高・中・低の期限'],
    '時点の期限超過',
  ],
])(
  'in %s, the page leads to a review whose first A4 sheet is the whole summary',
  async (lang, summary, list) => {
    const site = await cliJson(
      'dashboard',
      '--from',
      store.root,
      '--out',
      store.url(lang),
      '--lang',
      lang,
      '--companies',
      store.url('c.csv'),
    );
    const { page, problems } = await openPage(browser, site.pages[0]);
    await openSection(page, 'changes');
    await page.click('.review-links a');
    await page.waitForSelector('body.interactive #fixes');
    await page.getByRole('button', { name: '1.1', exact: true }).click();
    expect(await page.textContent('.opened')).toMatch(/IAM\.1.*arn:aws:s3:::.*The CISO/s);
    expect(await accessibilityProblems(page)).toEqual([]);
    const path = store.url(`${lang}.pdf`);
    await page.pdf({ path, preferCSSPageSize: true });
    const [first, second] = execFileSync('pdftotext', [path, '-'], { encoding: 'utf8' })
      .normalize('NFKC')
      .split('\f');
    expect([
      summary.filter((text) => !first.includes(text)),
      first.includes(list),
      second.includes(list),
    ]).toEqual([[], false, true]);
    expect(execFileSync('pdfinfo', [path], { encoding: 'utf8' })).toContain('(A4)');
    await page.setViewportSize({ width: 360, height: 700 });
    await page.waitForFunction(() => document.documentElement.scrollWidth <= innerWidth);
    expect(problems).toEqual([]);
  },
);

test('an index is sorted and searched over all companies, beyond the rows that it shows', async () => {
  const { page, problems } = await openPage(browser, await saveLargeIndex(folderStore(), 1_000));
  const names = () => page.locator('.index .company a').allTextContents();
  expect(await names()).toMatchObject({ length: 100, 0: 'Company 500' });
  await page.click('thead [name=overdue]');
  expect([(await names())[0], await page.getAttribute('[aria-sort]', 'aria-sort')]).toEqual([
    'Company 999',
    'descending',
  ]);
  await page.keyboard.press('Enter');
  expect([(await names())[0], await page.getAttribute('[aria-sort]', 'aria-sort')]).toEqual([
    'Company 0',
    'ascending',
  ]);
  await page.fill('[type=search]', 'ＣＯＭＰＡＮＹ 777');
  expect([await names(), await accessibilityProblems(page), problems]).toEqual([['Company 777'], [], []]);
});
