import { readFileSync } from 'node:fs';
import { expect, test } from '@jest/globals';
import { buildDashboard } from '../../../lib/delivery/pages/build.js';
import { rebuildIndex } from '../../../lib/delivery/pages/deliver.js';
import { readSummary } from '../../../lib/delivery/pages/saved-summary.js';
import { DailyResults } from '../../../lib/results/company-index/daily-results.js';
import { writeDebt } from '../../../lib/results/debts.js';
import type { Json } from '../../support/aws/synth.js';
import { cli, cliJson } from '../../support/cli.js';
import { debtOf } from '../../support/delivery.js';
import { copyOf, folderStore, pageText, readText } from '../../support/files.js';
import { COMPANY, DATE } from '../../support/findings.js';
import { accepting, dayAt, editPart, failing, partKey, publishDay } from '../../support/published.js';
import { ROOT } from '../../support/tools.js';
import { FolderStore } from '../../../lib/storage/stores/folder-store.js';

const store = folderStore();
const site = folderStore();
const critical = (name: string) =>
  failing(name, { control: 'RDS.2', severity: 'CRITICAL', title: 'No public databases' });
const exceptions = await accepting(['RDS.2', '', 'accepted', 99]);
const lasting = [critical('late'), critical('accepted'), failing('high')];
await publishDay(store, dayAt(-8), [...lasting, failing('fixed')], { exceptions });
await publishDay(store, DATE, [...lasting, critical('new'), { resource: 'fixed' }], { exceptions });
for (const company of ['afine0000001', 'damaged00001', 'owed00000001'])
  await publishDay(store, DATE, [{}], { company });
await publishDay(store, dayAt(-1), [{}], { company: 'damaged00001' });
await editPart(store, partKey('control_status', dayAt(-1), 'damaged00001'), () => 'damaged');
await writeDebt(store, debtOf({ company: 'owed00000001', what: 'mysql', date: dayAt(-2) }), {});
await publishDay(store, dayAt(-8), [critical('db'), failing('a', { control: 'S3.1' })], {
  company: 'zstale000001',
});
await publishDay(store, dayAt(-7), [critical('db'), { resource: 'a', control: 'S3.1' }], {
  company: 'zstale000001',
});
await buildDashboard(store, site, { today: DATE });

test('the index puts first what needs a person, and shows what each company has left', async () => {
  const rows = (await pageText(site, 'index.html')).split(/ (?=[a-z\d]{12} [✕!L])/).slice(1);
  expect(rows).toEqual([
    expect.stringMatching(/^zstale000001 ✕ Not scored .* no result for 7 days .* 50.0% 1\/2 – 1 0 1 –$/),
    expect.stringMatching(/^damaged00001 ✕ Damaged /),
    expect.stringMatching(/^owed00000001 ! Work is owed .* 0 0 – mysql since 2026-01-03$/),
    expect.stringMatching(new RegExp(`^${COMPANY} .* points 2 1 8 –$`)),
    expect.stringMatching(/^afine0000001 .* RDS.2 No public databases Critical 2 IAM.1 High 1 How this/),
  ]);
});

test("a run builds the same index from the companies' indexes", async () => {
  const copy = new FolderStore(copyOf(site.root));
  await copy.remove(['index.html']);
  await rebuildIndex(store, { site: copy, today: DATE });
  expect(await readText(copy, 'index.html')).toBe(await readText(site, 'index.html'));
});

test('a listed company that was never scored comes first', async () => {
  const companies = new Map([['newcomer0001', { name: 'Newcomer' }]]);
  const own = folderStore();
  await buildDashboard(store, own, { today: DATE, companies });
  const built = await readText(own, 'index.html');
  expect(await pageText(own, 'index.html')).toMatch(/Newcomer newcomer0001 ✕ Not scored .* damaged00001/);
  await rebuildIndex(store, { site: own, today: DATE }, { listed: companies });
  expect(await readText(own, 'index.html')).toBe(built);
});

test('a summary with many controls is read whole', async () => {
  const large = folderStore();
  const given = Array.from({ length: 400 }, (_, n) =>
    failing('a', { control: `EC2.${n}`, title: '長'.repeat(200) }),
  );
  await publishDay(large, DATE, given);
  await buildDashboard(large, large, { today: DATE });
  // It is made from the days, and then found in the index.
  for (let time = 0; time < 2; time++)
    expect((await readSummary(new DailyResults(large, COMPANY), large)).failing).toHaveLength(400);
});

test("a page's script has only the small build of zod", () => {
  expect(readFileSync(`${ROOT}/dist/dashboard/script.js`).length).toBeLessThan(450_000);
});

test('failing --company ALL says who else has a failure, and whom it could not list', async () => {
  const all = ['failing', '--from', store.root, '--company', 'ALL', '--control', 'rds.2'];
  expect((await cliJson(...all)).map((row: Json) => `${row.company_id} ${row.resource_id}`)).toEqual([
    ...['accepted', 'late', 'new'].map((name) => `${COMPANY} ${name}`),
    'zstale000001 db',
  ]);
  expect(await cli(...all)).toMatchObject({
    stdout: expect.stringMatching(/zstale000001 +2025-12-29 +1 [^]*4 failing resources, in 2 of 5 companies/),
    stderr: `warning: Listed as of a day before ${DATE}: zstale000001 (2025-12-29)\n`,
  });
  expect(await cli(...all, '--date', dayAt(-1))).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/afine0000001 has no result[^]*error: The results of damaged00001/),
  });
  expect((await cli('failing', '--from', store.root, '--company', '')).status).toBe(2);
});
