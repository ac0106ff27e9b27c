import { createHash } from 'node:crypto';
import { expect, test } from '@jest/globals';
import { buildDashboard } from '../../../lib/delivery/pages/build.js';
import { readCompanyData } from '../../../lib/delivery/pages/company-data.js';
import { requirementResources } from '../../../lib/figures/resource-view.js';
import { unpackHistory } from '../../../lib/figures/view.js';
import { CAVEAT_TEXTS } from '../../../lib/findings/caveats.js';
import { readReview } from '../../../lib/results/review.js';
import { JAPANESE } from '../../../lib/words/japanese.js';
import { standardName } from '../../../lib/words/standards.js';
import { cli } from '../../support/cli.js';
import { folderStore, pageText, readText } from '../../support/files.js';
import { ACCOUNT, COMPANY, DATE, PCI } from '../../support/findings.js';
import type { Controls } from '../../support/lake.js';
import { accepting, dayAt, failing, publishDay, resultsIn } from '../../support/published.js';

const OTHER = '222222222222';
const PAGE = `${COMPANY}/index.html`;
const named = { control: 'S3.8', requirements: [`${PCI}/1.10`, `${PCI}/1.2`] };
const controls: Controls = [['S3.8', 'HIGH', 'Block access', 'アクセスをブロック']];
const exceptions = await accepting(['S3.8', '', 'website', 60]);
const results = folderStore();
await publishDay(results, dayAt(-1), [
  { control: 'Gone.1', title: 'Only yesterday' },
  { control: 'KMS.4', result: 'WARNING' },
]);
await publishDay(
  results,
  DATE,
  [
    failing('website', named),
    failing('logs\u202egol', named),
    failing('theirs', { ...named, account: OTHER }),
    failing('without the standard', { control: 'S3.8', region: 'eu-west-1' }),
    { control: 'KMS.4', title: 'Only passes', requirements: ['CIS 3.6'] },
  ],
  { controls, exceptions },
);

async function built(language?: 'ja') {
  const site = folderStore();
  await buildDashboard(results, site, { today: DATE, language });
  return site;
}

test('a requirement leads to just the failures whose findings name it, accepted ones too', async () => {
  const { requirements, resources } = unpackHistory((await readCompanyData(resultsIn(results))).data!);
  const requirement = requirements!.judge(() => true).at(-1)!;
  const { listed } = requirementResources(resources, requirements!, requirement, { account_id: ACCOUNT });
  expect(listed.map(({ row }) => [row.resource_id, row.accepted])).toEqual([
    ['logs\u202egol', false],
    ['website', true],
  ]);
});

test('the page has each framework, every title that any source has, and no override', async () => {
  const text = await pageText(await built(), PAGE);
  expect(text).toMatch(
    /no certification.* CIS .* 3\.6 Passed .* PCI DSS v4.0.1 .* 1\.2 Failed .* 1\.10 Failed/,
  );
  for (const row of ['Gone.1 Only yesterday', 'KMS.4 Only passes', 'S3.8 Block access', 'logs\\u202egol'])
    expect(text).toContain(row);
  expect(text).not.toMatch(/\u202e|アクセス/);
  const japanese = await built('ja');
  for (const key of [PAGE, 'index.html'])
    expect(await pageText(japanese, key)).toContain('S3.8 アクセスをブロック');
});

test('a digest has the Japanese title in Japanese only', async () => {
  const digest = async (lang: string) =>
    (await cli('digest', '--from', results.root, '--company', COMPANY, '--lang', lang)).stdout;
  expect([await digest('en'), await digest('ja')]).toEqual([
    expect.stringContaining('S3.8 Block access'),
    expect.stringContaining('S3.8 アクセスをブロック'),
  ]);
});

test("a review has its last day's requirements, without an account that has since become another company's", async () => {
  const store = folderStore();
  const reviewed = async () =>
    (await readReview(resultsIn(store), '2026-01', { today: DATE })).review.requirements!;
  await publishDay(
    store,
    DATE,
    [
      failing('website', named),
      failing('theirs', { ...named, account: OTHER }),
      { requirements: ['CIS 1'], account: OTHER },
    ],
    { exceptions },
  );
  expect(await reviewed()).toMatchObject({ rows: { length: 3 }, failures: [{ count: 2, accepted: 1 }] });
  const accounts = { listed: new Map(), isForeign: (id: string) => id === OTHER };
  await publishDay(store, '2026-02-01', [{}], { accounts });
  expect(await reviewed()).toMatchObject({
    date: DATE,
    rows: [
      { requirement: '1.2', status: 'FAILED', controls: [{ control_id: 'S3.8' }] },
      { requirement: '1.10' },
    ],
    failures: [{ count: 1, worst: [{ resource_id: 'website', accepted_by: 'The CISO' }] }],
  });
  expect(
    (await cli('review', '--from', store.root, '--company', COMPANY, '--month', '2026-01')).stdout,
  ).toMatch(/PCI DSS v4.0.1: 2 FAILED\n.*no certification/);
});

test('no notice gives a customer a command or a flag', () => {
  const notices = [...Object.values(CAVEAT_TEXTS), ...Object.values(JAPANESE.caveats)].map((text) =>
    text('a'),
  );
  expect(notices.join()).not.toMatch(/hubscore|--|Export|Save|ください/);
});

test('the policy has the hash of the script as a browser reads it', async () => {
  const html = await readText(await built(), PAGE);
  const script = /<script>(.*)<\/script>/s.exec(html)![1].replace(/\r\n?/g, '\n');
  expect(html).toContain(`sha256-${createHash('sha256').update(script).digest('base64')}`);
});

test.each([
  ['standards/cri-profile/v/2.2', 'CRI Profile v2.2'],
  ['standards/ai-security-best-practices/v/1.0.0', 'AI Security Best Practices v1.0.0'],
])('%s has a name', (id, name) => {
  expect(standardName(id)).toBe(name);
});

test('a requirement whose failing account has gone silent does not simply pass', async () => {
  const store = folderStore();
  const accounts = { listed: new Map([[OTHER, { account_id: OTHER }]]), isForeign: () => false };
  await publishDay(store, dayAt(-1), [named, failing('open', { ...named, account: OTHER })], { accounts });
  await publishDay(store, DATE, [named], { accounts });
  await buildDashboard(store, store, { today: DATE });
  const text = await pageText(store, PAGE);
  for (const part of [
    '1.2 Passed Incomplete',
    '1 Unconfirmed',
    'more may fail',
    'Account Overall us-east-1 ' + OTHER,
  ])
    expect(text).toContain(part);
});

test("no title comes from another company's findings", async () => {
  const store = folderStore();
  const accounts = { listed: new Map(), isForeign: (id: string) => id === OTHER };
  await publishDay(store, DATE, [{ title: 'Ours' }, { account: OTHER, title: 'Theirs' }], { accounts });
  expect((await readCompanyData(resultsIn(store))).data!.titles).toEqual([['IAM.1', 'Ours', '']]);
});
