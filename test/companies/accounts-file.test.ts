import { expect, test } from '@jest/globals';
import { accountsOf, readAccountsFile } from '../../lib/companies/accounts-file.js';
import { dayInCell } from '../../lib/storage/content/sheet-date.js';
import { memoryFile } from '../support/files.js';
import { COMPANY } from '../support/findings.js';

const OTHER = 'other0000001';
const read = (...rows: string[]) =>
  readAccountsFile(memoryFile(['company_id;account_id;name;closed_on', ...rows].join('\r\n'), 'a.csv'));

test.each([
  ['111122223333', '111122223333'],
  ['1111-2222-3333', '111122223333'],
  ['0011 2222 3333', '001122223333'],
  ['1122223333', '001122223333'],
  ["'001122223333", '001122223333'],
  ['"=""001122223333"""', '001122223333'],
  ['111,122,223,333', '111122223333'],
  ['111122223333.00', '111122223333'],
  ['1.11122223333E+11', '111122223333'],
  ['１１１１２２２２３３３３', '111122223333'],
])('%s is the account %s', async (cell, id) => {
  const { owners, problems } = await read(`${COMPANY};${cell};;`);
  expect([[...owners.keys()], problems]).toEqual([[id], []]);
});

test.each([
  [`${COMPANY};1.11122E+11;;`, 'account_id: 1.11122E+11 was rounded'],
  [`${COMPANY};1,11122E+11;;`, 'was rounded'],
  [`${COMPANY};1111222233334;;`, 'is not an account id'],
  [`${COMPANY};;;`, 'is not an account id'],
  ['Harbour;111122223333;;', 'is not a company id'],
  [`${COMPANY};111122223333;;03/04/2026`, '"03/04/2026" is not one clear date'],
  [`${COMPANY};111122223333;a;;b`, 'more cells than headers'],
])('%s is a bad row, and the others hold', async (row, problem) => {
  const list = await read(`${COMPANY};000000000042;prod;2026/3/12`, row);
  expect(list.problems).toEqual([expect.stringMatching(/^a\.csv, row 3: /)]);
  expect(list.problems[0]).toContain(problem);
  expect([...accountsOf(list, COMPANY).listed.values()]).toEqual([
    { account_id: '000000000042', name: 'prod', closed_on: '2026-03-12' },
  ]);
});

test('an account of two companies is listed for neither, and is still kept from a third', async () => {
  const list = await read(`${COMPANY};42;;`, `${OTHER};0000-0000-0042;;`, `${OTHER};43;;`, `${OTHER};43;;`);
  expect(list.problems).toEqual([
    `a.csv, rows 2, 3: 000000000042 is listed for ${COMPANY}, ${OTHER}; keep one`,
  ]);
  const views = [COMPANY, OTHER, 'third0000001'].map((company) => accountsOf(list, company));
  expect(views.map(({ listed, isForeign }) => [listed.size, isForeign('000000000042')])).toEqual([
    [0, false],
    [1, false],
    [0, true],
  ]);
});

test('a name is one line, and a file with only its header is warned of', async () => {
  const { listed } = accountsOf(await read(`${COMPANY};42;"two\n lines\0";`), COMPANY);
  expect([[...listed.values()][0].name, (await read()).problems]).toEqual([
    'two lines',
    [expect.stringContaining('lists no account')],
  ]);
});

test('a misnamed column of closing days is not ignored', async () => {
  await expect(
    readAccountsFile(memoryFile(`company_id,account_id,closed\n${COMPANY},42,2026-01-01`)),
  ).rejects.toThrow('name it closed_on');
});

test.each([
  ...[
    '2026-03-25',
    '2026/3/25',
    '2026.03.25',
    '20260325',
    '2026年3月25日',
    '3/25/2026',
    '25.03.2026',
    '25 Mar 2026',
    'March 25, 2026',
    '2026-03-25 00:00:00',
    '3/25/2026 12:00 AM',
  ].map((text) => [text, '2026-03-25']),
  ['3/3/2026', '2026-03-03'],
  ...['3/4/2026', '25-Mar-26', '2026-02-30', '46106', 'soon', '2026-03', '2026-03-25-1'].map((text) => [
    text,
    undefined,
  ]),
  ['Thursday, March 12th, 2026', '2026-03-12'],
  ['2026年3月12日(木)', '2026-03-12'],
  ['2026-03-12T00:00:00+09:00', '2026-03-12'],
])('the cell %s is the day %s', (text, day) => expect(dayInCell(text!)).toBe(day));

test.each([
  ['team,notify', 'Shop,hunter2', "notify: give a standard SNS topic's ARN"],
  ['team,notify', 'https://hunter2,', 'it has a URL where none belongs'],
  ['closed_on,notify', 'https://hunter2,', 'it has a URL where none belongs'],
])('under %s, %s is a bad row that is not quoted', async (headers, cells, problem) => {
  const text = `company_id,account_id,${headers}\n${COMPANY},42,${cells}`;
  const { problems, listed } = await readAccountsFile(memoryFile(text, 'a.csv'));
  expect([problems, listed.size]).toEqual([[expect.stringContaining(problem)], 0]);
  expect(problems[0]).not.toContain('hunter2');
});

test('a column of targets under another name is refused', async () => {
  const file = memoryFile(`company_id,account_id,Notifications\n${COMPANY},42,slack:a`, 'a.csv');
  await expect(readAccountsFile(file)).rejects.toThrow('name it notify');
});
