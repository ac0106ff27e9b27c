import { buffer } from 'node:stream/consumers';
import { describe, expect, test } from '@jest/globals';
import fc from 'fast-check';
import { allRows } from '../../../lib/engine/query-engine.js';
import { readTable } from '../../../lib/results/days/read.js';
import { countCoverage } from '../../../lib/results/legacy/coverage.js';
import type { ObjectStore } from '../../../lib/storage/object-store.js';
import { FolderStore } from '../../../lib/storage/stores/folder-store.js';
import { anyFindings } from '../../support/arbitraries.js';
import { folderStore, keysOf, readText } from '../../support/files.js';
import { COMPANY, DATE } from '../../support/findings.js';
import {
  asFirstRelease,
  controlRowsOf,
  editPart,
  partKey,
  publishDay,
  resultsIn,
} from '../../support/published.js';
import { casePath } from '../../support/tools.js';

const GIVEN = [
  { control: 'A' },
  { control: 'B', result: 'FAILED' },
  { control: 'A', account: '012345678901' },
];
const [ACCOUNTS, REGIONS, CONTROLS] = [
  'account_compliance_summary',
  'standards_summary',
  'control_status',
].map((table) => partKey(table));
const open = async (store: ObjectStore) => resultsIn(store).day();

type Damage = (store: ObjectStore) => Promise<void>;
const withoutLastRow = (text: string) => text.replace(/[^\n]*\n$/, '');
const edit =
  (key: string, change: (text: string) => string): Damage =>
  (store) =>
    editPart(store, key, change);

const DAMAGES: [string, Damage, withList: RegExp, withoutList?: RegExp][] = [
  ['an emptied part', (store) => store.write(CONTROLS, ''), /part-00000.csv.gz is empty/],
  [
    'a part with only its header',
    edit(CONTROLS, (text) => text.replace(/\n.*/s, '\n')),
    /has changed since it was published with 3 rows/,
    /has 0 rows/,
  ],
  ['a missing part', (store) => store.remove([REGIONS]), /is missing/, /no part files/],
  [
    'a missing table',
    async (store) => store.remove(await keysOf(store, REGIONS.replace(/part.*/, ''))),
    /standards_summary\/2026-01-05\/? is missing/,
  ],
  [
    'a part that is cut off',
    async (store) => store.write(CONTROLS, (await buffer(store.read(CONTROLS))).subarray(0, -9)),
    /gzip data is damaged/,
  ],
  [
    'a lost control row',
    edit(CONTROLS, withoutLastRow),
    /has changed/,
    /disagree about the account 111111111111/,
  ],
  [
    'a lost account row',
    edit(ACCOUNTS, withoutLastRow),
    /has changed/,
    /disagree about the account 111111111111/,
  ],
  [
    'a doubled row',
    edit(ACCOUNTS, (text) => text + text.split('\n')[1]),
    /has changed/,
    /two rows for 012345678901/,
  ],
  [
    'an id as a spreadsheet rounds it',
    edit(ACCOUNTS, (text) => text.replace('012345678901', '1.23E+10')),
    /has changed/,
    /account_id cannot be "1.23E\+10"/,
  ],
  [
    'an id without its zero',
    edit(ACCOUNTS, (text) => text.replace('012345678901', '12345678901')),
    /has changed/,
    /account_id cannot be "12345678901"/,
  ],
  [
    "another day's rows",
    edit(ACCOUNTS, (text) => text.replaceAll(DATE, '2026-01-04')),
    /has changed/,
    /cf_processed_time cannot be/,
  ],
  [
    'a doubled control row',
    edit(CONTROLS, (text) => text + text.split('\n')[1]),
    /has changed/,
    /rows of 012345678901 twice/,
  ],
  [
    'an edited score',
    edit(ACCOUNTS, (text) => text.replace('50.0', '90.0')),
    /has changed/,
    /score cannot be "90.0"/,
  ],
  [
    'an emptied count',
    edit(CONTROLS, (text) => text.replace(/1\n$/, '\n')),
    /has changed/,
    /total_cnt cannot be ""/,
  ],
  [
    "another company's rows",
    edit(REGIONS, (text) => text.replaceAll(COMPANY, 'other0000001')),
    /has changed/,
    /company_id cannot be "other0000001"/,
  ],
  [
    'a damaged record',
    (store) => store.write(`_days/${COMPANY}/${DATE}.company.json`, '{"vers'),
    /company.json is damaged/,
  ],
];

describe.each([true, false])('a day whose record lists its parts: %s', (hasList) => {
  async function published() {
    const store = folderStore();
    await publishDay(store, DATE, GIVEN);
    if (!hasList) await asFirstRelease(store, DATE);
    return store;
  }

  test.each(DAMAGES)('is damaged by %s', async (_name, damage, withList, withoutList = withList) => {
    const store = await published();
    await damage(store);
    const error = await open(store).catch((each) => each);
    expect(error).toMatchObject({
      name: 'DamagedDayError',
      message: expect.stringMatching(hasList ? withList : withoutList),
    });
    expect(error.message).toContain(`results of ${COMPANY} for ${DATE} are damaged`);
  });

  test.each([
    ['gunzip -k', []],
    ['gunzip', [CONTROLS]],
  ])('reads the same after %s', async (_name, removed) => {
    const store = await published();
    const before = await controlRowsOf(await open(store));
    await store.write(CONTROLS.replace('.gz', ''), await readText(store, CONTROLS));
    await store.remove(removed);
    expect(before).toHaveLength(3);
    expect(await controlRowsOf(await open(store))).toEqual(before);
  });

  test('reads the same beside a copy of a part', async () => {
    const store = await published();
    await store.write(CONTROLS.replace('00000', '00000 (1)'), store.read(CONTROLS));
    expect(await controlRowsOf(await open(store))).toHaveLength(3);
  });

  test('is an error, not a mix, if it is published again while it is read', async () => {
    const store = await published();
    const day = await open(store);
    await publishDay(store, DATE, [{ result: 'FAILED' }]);
    await expect(controlRowsOf(day)).rejects.toThrow('published again');
  });
});

test('a file that changes after the check is still noticed', async () => {
  const store = folderStore();
  await publishDay(store, DATE, GIVEN);
  const day = await open(store);
  expect(await controlRowsOf(day)).toHaveLength(3);
  await editPart(store, CONTROLS, (text) => text.replace('FAILED', 'PASSED'));
  await expect(controlRowsOf(day)).rejects.toThrow('has changed');
});

test("one company's day does not pass for another's, also in the layout whose files name none", async () => {
  const store = folderStore();
  const copy = folderStore();
  await publishDay(store, DATE, GIVEN, { company: 'other0000001', layout: 'hive' });
  for (const key of await keysOf(store))
    await copy.write(key.replace('other0000001', COMPANY), store.read(key));
  await expect(open(copy)).rejects.toThrow('is the record of other0000001');
});

test.each(['classic', 'aws'] as const)(
  'under %s, an older day gives the company summary and coverage that it would have today',
  (rules) =>
    fc.assert(
      fc.asyncProperty(anyFindings, async (findings) => {
        const store = folderStore();
        await publishDay(store, DATE, [{ control: 'always' }, ...findings], { rules });
        const today = await open(store);
        const expected = [await today.readCompanySummary(), today.record.coverage];
        await asFirstRelease(store, DATE);
        const older = await open(store);
        expect([await older.readCompanySummary(), await countCoverage(older)]).toEqual(expected);
      }),
      { numRuns: 10 },
    ),
);

test("Spark's two layouts, with their two ways of escaping quotes, read as the same rows", async () => {
  const [company, hive] = await Promise.all(
    ['company', 'hive'].map(async (layout) => {
      const store = new FolderStore(casePath(`spark/${layout}`));
      const day = await resultsIn(store, 'cases0000001').day();
      const rows = await allRows(readTable(day, 'standards_summary'));
      return new Map(rows.map((row) => [row.account_id, JSON.parse(row.standards_summary)]));
    }),
  );
  expect(company.size).toBe(44);
  expect(hive).toEqual(company);
});

test.each(['classic', 'aws'] as const)(
  'a day under %s that has lost its record opens only if it is classic',
  async (rules) => {
    const store = folderStore();
    await publishDay(store, DATE, GIVEN, { rules });
    await store.remove(await keysOf(store, '_days/'));
    const opened = await open(store).then(
      ({ record }) => record.rules,
      (error) => error.message,
    );
    expect(opened).toMatch(rules === 'classic' ? /^classic$/ : /company.json is missing/);
  },
);

test("one day's record does not pass for another's", async () => {
  const store = folderStore();
  await publishDay(store, DATE, GIVEN);
  const key = `_days/${COMPANY}/${DATE}.company.json`;
  await store.write(key, (await readText(store, key)).replace(`"date":"${DATE}"`, '"date":"2026-01-04"'));
  await expect(open(store)).rejects.toThrow(`is the record of ${COMPANY} for 2026-01-04`);
});
