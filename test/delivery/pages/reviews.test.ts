import { expect, test } from '@jest/globals';
import { readDigest } from '../../../lib/delivery/digest/digest.js';
import { digestMessage } from '../../../lib/delivery/digest/message.js';
import { reviewUrlOf } from '../../../lib/delivery/digest/page-url.js';
import { deliverPage } from '../../../lib/delivery/pages/deliver.js';
import { readLabel } from '../../../lib/delivery/pages/page-summary.js';
import { unpublish } from '../../../lib/results/days/publish.js';
import { writeDebt } from '../../../lib/results/debts.js';
import { cliJson } from '../../support/cli.js';
import { companyCall, debtOf } from '../../support/delivery.js';
import { folderStore, keysOf, pageText, readText } from '../../support/files.js';
import { COMPANY } from '../../support/findings.js';
import { editPart, failing, partKey, publishDay, resultsIn } from '../../support/published.js';

const OTHER = '222222222222';
const REVIEW = `${COMPANY}/reviews/2026-01.html`;

async function january() {
  const [store, site] = Array.from({ length: 2 }, () => folderStore());
  const deliver = (debt = debtOf()) =>
    deliverPage(companyCall(store, { debts: [debt] }), { site, today: '2026-02-01' });
  await publishDay(store, '2026-01-29', [failing('a'), failing('b')]);
  await publishDay(store, '2026-01-30', [failing('a'), failing('b')]);
  await publishDay(store, '2026-01-31', [failing('a'), { resource: 'b' }]);
  const endMonth = () => publishDay(store, '2026-02-01', [failing('a')]).then(() => deliver());
  const remove = (date: string) => unpublish(store, { company: COMPANY, date, layout: 'company' });
  return { store, site, deliver, endMonth, remove };
}

test('a review is built once its month is over, and the page and the digest link to it', async () => {
  const { store, site, deliver, endMonth } = await january();
  const links = async () =>
    digestMessage(await readDigest(resultsIn(store)), {
      pageUrl: 'https://s.example/{company_id}/index.html',
    }).links;
  await deliver();
  expect([await keysOf(site), await links()]).toMatchObject([[`${COMPANY}/index.html`], { length: 1 }]);
  await endMonth();
  expect(await pageText(site, REVIEW)).toMatch(
    /Fixed 1 Began failing 2 2 on an account's first day Median days to fix 2 /,
  );
  expect(await readText(site, `${COMPANY}/index.html`)).toContain('href="reviews/2026-01.html"');
  expect((await links())[1]).toEqual({ label: 'Review of 2026-01', url: `https://s.example/${REVIEW}` });
});

test('it is built again if a day changes or it is lost, and not on a usual day or as its days expire', async () => {
  const { store, site, deliver, endMonth, remove } = await january();
  const isRebuilt = async () => {
    await site.write(REVIEW, 'as it was');
    await deliver();
    return (await readText(site, REVIEW)) !== 'as it was';
  };
  await endMonth();
  await publishDay(store, '2026-02-02', [failing('c')]);
  expect(await isRebuilt()).toBe(false);
  await publishDay(store, '2026-01-31', [failing('a'), failing('b')]);
  expect(await isRebuilt()).toBe(true);
  await site.remove([REVIEW]);
  await deliver();
  expect(await pageText(site, REVIEW)).toContain('Fixed 0 Began failing 2');
  await remove('2026-01-29');
  expect(await isRebuilt()).toBe(false);
});

test('one that met damage is built again once that is mended', async () => {
  const { store, site, deliver, endMonth } = await january();
  const key = partKey('failure_changes', '2026-01-30');
  const whole = await readText(store, key);
  await editPart(store, key, () => 'damaged');
  await endMonth();
  expect(await pageText(site, REVIEW)).toContain('Damaged, so their changes are not counted: 01-30');
  expect((await readLabel(site, COMPANY)).damagedDays).toEqual(['2026-01-30']);
  await editPart(store, key, () => whole);
  await deliver();
  expect(await pageText(site, REVIEW)).not.toContain('Damaged');
});

test.each([
  ['is built again from the days that it has left', [30], OTHER, /Began failing 0/],
  ['is deleted, if it has none left', [30, 31], OTHER, undefined],
  ['stays whole, if that is none of its accounts', [30, 31], '333333333333', /Began failing 2/],
])("once an account is another company's, a review that has lost days %s", async (_, lost, theirs, left) => {
  const [store, site] = Array.from({ length: 2 }, () => folderStore());
  const deliver = () => deliverPage(companyCall(store, { debts: [debtOf()] }), { site, today: '2026-02-03' });
  const both = [failing('a'), failing('b', { account: OTHER })];
  for (const date of ['01-30', '01-31', '02-01', '02-02']) await publishDay(store, `2026-${date}`, both);
  await deliver();
  for (const day of lost)
    await unpublish(store, { company: COMPANY, date: `2026-01-${day}`, layout: 'company' });
  await deliver();
  expect(await pageText(site, REVIEW)).toContain(OTHER);
  const accounts = { listed: new Map(), isForeign: (id: string) => id === theirs };
  await publishDay(store, '2026-02-03', [...both, { account: theirs }], { accounts });
  await deliver();
  const text = (await site.stat(REVIEW)) && (await pageText(site, REVIEW));
  expect([text, text?.includes(theirs) ?? false]).toEqual([left && expect.stringMatching(left), false]);
});

test('a withdrawal leaves no review of days that are gone', async () => {
  const { store, site, deliver, endMonth, remove } = await january();
  await endMonth();
  for (const day of [29, 30, 31]) await remove(`2026-01-${day}`);
  const debt = debtOf({ isBackfill: true });
  await writeDebt(store, debt, { is_withdrawn: true });
  await deliver(debt);
  expect(await keysOf(site)).toEqual([`${COMPANY}/index.html`]);
});

test('forget removes the reviews', async () => {
  const { store, site, endMonth } = await january();
  await endMonth();
  const places = ['--lake', folderStore().root, '--out', store.root, '--site', site.root];
  expect(await cliJson('forget', '--company', COMPANY, ...places, '--yes')).toMatchObject({
    pages: { length: 2 },
    left: expect.not.arrayContaining([expect.stringContaining('reviews')]),
  });
  expect(await keysOf(site)).toEqual([]);
});

test.each([
  ['https://s.example/{company_id}', 'https://s.example/abc/reviews/2026-01.html'],
  ['https://s.example/{company_id}/', 'https://s.example/abc/reviews/2026-01.html'],
  ['https://{company_id}.s.example/index.html', 'https://abc.s.example/reviews/2026-01.html'],
  ['https://s.example/page?company={company_id}', 'https://s.example/page?company=abc'],
])('with the page at %s, a digest links to %s', (pattern, url) =>
  expect(reviewUrlOf(pattern, 'abc', '2026-01')).toBe(url),
);
