import { expect, test } from '@jest/globals';
import { readDigest } from '../../lib/delivery/digest/digest.js';
import { buildDashboard } from '../../lib/delivery/pages/build.js';
import { readCompanyData } from '../../lib/delivery/pages/company-data.js';
import { filteredView, unpackHistory } from '../../lib/figures/view.js';
import { SCORE_TABLES } from '../../lib/results/tables.js';
import type { ObjectStore } from '../../lib/storage/object-store.js';
import { DayRisks } from '../../lib/workflow/day-risks.js';
import type { Json } from '../support/aws/synth.js';
import { cli, cliJson } from '../support/cli.js';
import { folder, folderStore, pageText, readText } from '../support/files.js';
import { ACCOUNT, asff, COMPANY, DATE, finding } from '../support/findings.js';
import { writeBronze } from '../support/lake.js';
import {
  accepting,
  dayAt,
  exceptionsText,
  failing,
  partKey,
  publishDay,
  resultsIn,
} from '../support/published.js';

const THEIRS = '222222222222';
const GIVEN = [
  failing('www', { control: 'S3.2', severity: 'CRITICAL' }),
  failing('db', { control: 'RDS.2' }),
  failing('legacy-db', { control: 'RDS.2' }),
  failing('db', { control: 'RDS.2', region: 'eu-west-1' }),
  {},
];
const exceptions = await accepting(['s3.2', '', 'www', 20], ['RDS.2', ACCOUNT, 'legacy-*', 99]);
const stored = async (store: ObjectStore, offset: number) =>
  (await (await resultsIn(store).day(dayAt(offset))).readRisks()).all.map(({ resource_id }) => resource_id);

test('a day stores what was in force, and no other table changes', async () => {
  const [store, plain] = Array.from({ length: 2 }, () => folderStore());
  await publishDay(store, DATE, GIVEN, { exceptions });
  await publishDay(plain, DATE, GIVEN);
  for (const table of [...SCORE_TABLES, 'failing_resources', 'failure_changes'])
    expect(await readText(store, partKey(table))).toBe(await readText(plain, partKey(table)));
  expect((await readText(store, partKey('accepted_risks'))).split('\n')).toEqual([
    'company_id,cf_processed_time,control_id,account_id,resource_id,until,reason,approved_by',
    `${COMPANY},${DATE}T00:00:00.000Z,RDS.2,${ACCOUNT},legacy-*,${dayAt(99)},On purpose,The CISO`,
    `${COMPANY},${DATE}T00:00:00.000Z,s3.2,,www,${dayAt(20)},On purpose,The CISO`,
    '',
  ]);
});

test('a failure is not overdue up to its last day, and is back with its whole age on the next', async () => {
  const store = folderStore();
  for (const offset of [0, 20, 21]) await publishDay(store, dayAt(offset), GIVEN, { exceptions });
  const on = (offset: number) =>
    cliJson(
      'failing',
      '--from',
      store.root,
      '--company',
      COMPANY,
      '--control',
      'S3.2',
      '--date',
      dayAt(offset),
    );
  expect([await on(20), await on(21)]).toMatchObject([
    [{ accepted_until: dayAt(20), overdue: false, age_days: 20 }],
    [{ accepted_until: null, overdue: true, age_days: 21 }],
  ]);
  const www = { count: 1, worst: [{ resource_id: 'www' }] };
  expect([await readDigest(resultsIn(store), DATE), await readDigest(resultsIn(store))]).toMatchObject([
    { failing: { count: 2 }, accepted_count: 2, acceptance_ending: { count: 0 } },
    { acceptance_ended: www, became_overdue: www, newly_failing: { count: 0 }, has_news: true },
  ]);
});

test.each([
  ['classic', 1],
  ['aws', 0],
] as const)('under %s, "Fix first" counts only what a fix would gain', async (rules, gain) => {
  const store = folderStore();
  await publishDay(store, DATE, GIVEN, { exceptions, rules });
  const history = unpackHistory((await readCompanyData(resultsIn(store))).data!);
  const { fixes, resources } = filteredView(history, {});
  expect([fixes, resources!.failing.count, resources!.accepted.count]).toMatchObject([
    [{ control: 'RDS.2', gain }],
    2,
    2,
  ]);
  expect(filteredView(history, { region_id: 'eu-west-1' }).fixes).toMatchObject([{ gain: 1 }]);
  await buildDashboard(store, store, { today: DATE });
  expect(await pageText(store, `${COMPANY}/index.html`)).toMatch(
    new RegExp(
      `Accepted risks: 2 .* www Bucket Accepted until ${dayAt(20)} · Approved by: The CISO On purpose`,
    ),
  );
});

test('a row never covers another company, and one with its account is not stored', async () => {
  const store = folderStore();
  await publishDay(store, DATE, GIVEN, { exceptions, company: 'other0000001' });
  expect((await (await resultsIn(store, 'other0000001').day()).readRisks()).all).toEqual([]);
  const accounts = { listed: new Map(), isForeign: (id: string) => id === THEIRS };
  await publishDay(store, DATE, GIVEN, { exceptions: await accepting(['S3.2', THEIRS, 'www', 9]), accounts });
  expect(await stored(store, 0)).toEqual([]);
});

test('a backfill keeps the past unless it is handed a file, and a run that lacks the file warns', async () => {
  const store = folderStore();
  for (const offset of [0, 2]) await publishDay(store, dayAt(offset), GIVEN, { exceptions });
  const edited = await accepting(['S3.2', '', 'w*', 20]);
  await publishDay(store, dayAt(0), GIVEN, { exceptions: { ...edited, isStanding: true } });
  await publishDay(store, dayAt(0), GIVEN);
  await publishDay(store, dayAt(1), GIVEN);
  expect([await stored(store, 0), await stored(store, 1)]).toEqual(Array(2).fill(['legacy-*', 'www']));
  await publishDay(store, dayAt(0), GIVEN, { exceptions: edited });
  expect([
    await publishDay(store, dayAt(3), GIVEN),
    await stored(store, 3),
    await stored(store, 0),
  ]).toMatchObject([{ warnings: [expect.stringContaining('this run has no exceptions file')] }, [], ['w*']]);
});

test('a backfill of a day that has lost its risks takes those of the day before', async () => {
  const store = folderStore();
  for (const offset of [0, 1, 2]) await publishDay(store, dayAt(offset), GIVEN, { exceptions });
  const lost = await store.list(`${COMPANY}/aws/accepted_risks/${dayAt(1)}/`);
  await store.remove(lost.map(({ key }) => key));
  await publishDay(store, dayAt(1), GIVEN);
  expect([lost.length, await stored(store, 1)]).toEqual([2, ['legacy-*', 'www']]);
});

const FILE = [
  exceptionsText(['S3.2', '', 'www', 9_999], ['S3.2', '', 'ww', 9_999], ['RDS.2', '', '', -1]),
  `${COMPANY},RDS.2,,,03/04/2999,Why,Who`,
].join('\n');
const WARNINGS = /row 5: until: "03\/04\/2999"[^]*row 3: S3.2 ww matches nothing[^]*row 4: ran out/;

test('run names the rows that accept nothing, and fills the history table', async () => {
  const [lake, out] = [{}, { 'e.csv': FILE }].map(folder);
  await writeBronze(lake, COMPANY, GIVEN.map(finding));
  expect(
    await cli('run', '--lake', lake, '--out', out, '--date', DATE, '--exceptions', `${out}/e.csv`),
  ).toMatchObject({
    status: 0,
    stderr: expect.stringMatching(WARNINGS),
  });
  const rows = await cliJson(
    'query',
    '--lake',
    lake,
    'SELECT resource_id FROM hubscore.accepted_risks_history ORDER BY 1',
  );
  expect(rows.map((row: Json) => row.resource_id)).toEqual(['ww', 'www']);
});

test.each([
  [0, 'matches nothing'],
  [1, 'ran out'],
])('%i days after its last day, the operator hears that a row %s', async (offset, words) => {
  const { list } = await accepting(['S3.2', '', 'gone', 0]);
  const risks = new DayRisks({ company: COMPANY, date: dayAt(offset) }, list);
  expect(risks.unusedRows()).toEqual([expect.stringContaining(words)]);
});

test('score names the rows that accept nothing, and its "Fix first" leaves an accepted control out', async () => {
  const files = folder({ 'e.csv': FILE, 'f.json': JSON.stringify(GIVEN.map(asff)) });
  const score = (...flags: string[]) =>
    cli('score', `${files}/f.json`, '--exceptions', `${files}/e.csv`, ...flags);
  const out = folderStore();
  const { stdout, stderr } = await score('--company', COMPANY, '--out', out.root);
  expect([stdout.match(/^\w+\.2/gm), stderr]).toEqual([['RDS.2'], expect.stringMatching(WARNINGS)]);
  expect(await pageText(out, `${COMPANY}/index.html`)).toContain('Accepted risks: 1');
  expect(await score()).toMatchObject({
    stdout: expect.stringContaining('S3.2'),
    stderr: expect.stringContaining('no usable row for localaccount'),
  });
});
