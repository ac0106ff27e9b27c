import { expect, test } from '@jest/globals';
import {
  EXCEPTIONS_HEADER,
  exceptionWarnings,
  readExceptionsFile,
} from '../../lib/companies/exceptions-file.js';
import { memoryFile } from '../support/files.js';
import { COMPANY } from '../support/findings.js';

const GOOD = `${COMPANY},S3.2,,,2026/3/12,Why,Who`;
const read = (...lines: string[]) => readExceptionsFile(memoryFile(lines.join('\r\n'), 'e.csv'));
const HEADER = EXCEPTIONS_HEADER.join();

test('reads a file as a spreadsheet saves it', async () => {
  const list = await read(
    '\uFEFFRisks of 2026',
    'Company ID;Control Id;ACCOUNT_ID;Resource id;Until;Reason;Approved By;Ticket',
    `${COMPANY.toUpperCase()};s3.2;1122223333; arn:aws:s3:::ｗｗｗ-* ;12 Mar 2026;"It is\npublic; yes";'=A;7`,
    ';;;;;;;',
  );
  expect([list.problems, list.rows.get(COMPANY)]).toMatchObject([
    [],
    [
      {
        row: 3,
        control_id: 's3.2',
        account_id: '001122223333',
        resource_id: 'arn:aws:s3:::ｗｗｗ-*',
        until: '2026-03-12',
        reason: 'It is public; yes',
        approved_by: '=A',
      },
    ],
  ]);
});

test.each([
  [`${COMPANY},S3.2,,,03/04/2026,Why,Who`, 'until: "03/04/2026" is not one clear date'],
  [`${COMPANY},S3.2,,,46093,Why,Who`, 'until: "46093"'],
  [`${COMPANY},S3.2,,,2026-02-30,Why,Who`, 'until: "2026-02-30"'],
  [`${COMPANY},S3.2,,,,Why,Who`, 'until: it is missing'],
  [`${COMPANY},S3.2,1.11111E+11,,2026-03-12,Why,Who`, 'account_id: 1.11111E+11 was rounded'],
  [`${COMPANY},S3.2,*,,2026-03-12,Why,Who`, 'account_id: "*"'],
  [`${COMPANY},S3.2,,,2026-03-12, ,Who`, 'reason: it is missing'],
  [`${COMPANY},S3.2,,,2026-03-12,Why`, 'approved_by: it is missing'],
  [`${COMPANY},,,,2026-03-12,Why,Who`, 'control_id: it is missing'],
  [`${COMPANY},S3.*,,,2026-03-12,Why,Who`, 'control_id: "S3.*"'],
  [`${COMPANY},S3.2,,"a\nb",2026-03-12,Why,Who`, 'more than one line'],
  [`${COMPANY},S3.2,,,2026-03-12,Why, and why,Who`, 'more cells than headers'],
  [`${COMPANY},S3.2,,,2026-03-12,"Why,Who\nother0000001,S3.2,,,2026-03-12,Theirs",Who`, 'a stray quote'],
  [',S3.2,,,2026-03-12,Why,Who', 'company_id: ""'],
  ['ALL,S3.2,,,2026-03-12,Why,Who', 'company_id: "all"'],
])('%s accepts nothing, and the other rows hold', async (row, problem) => {
  const { rows, problems } = await read(HEADER, row, GOOD);
  expect(problems).toEqual([expect.stringMatching(/^e\.csv, row 2: .*accepts nothing$/)]);
  expect(problems[0]).toContain(problem);
  expect([...rows.values()].flat()).toMatchObject([{ row: 3, until: '2026-03-12' }]);
});

test('a row that is cut off before its account or resource does not cover all', async () => {
  const row = `${COMPANY},S3.2,2026-03-12,Why,Who`;
  const header = 'company_id,control_id,until,reason,approved_by,account_id,resource_id';
  const { rows, problems } = await read(header, row, `${row},`, `${row},,`);
  expect([problems, rows.get(COMPANY)]).toMatchObject([
    [expect.stringContaining('ends before account_id'), expect.stringContaining('ends before resource_id')],
    [{ row: 4 }],
  ]);
});

test.each(['令和8年3月12日', 'R8.3.12', 'R08/03/12'])('%s is a day of 2026', async (until) => {
  const { rows } = await read(HEADER, GOOD.replace('2026/3/12', until));
  expect(rows.get(COMPANY)).toMatchObject([{ until: '2026-03-12' }]);
});

test.each([
  [HEADER.replace('resource_id', 'arn'), 'the column "arn" is not read, and there is no resource_id'],
  [HEADER.replace('account_id', ''), 'there is no account_id'],
  [`resource_id,${HEADER}`, 'two columns resource_id'],
  [HEADER.replace('until', 'expires'), 'e.csv: no row has the header until'],
])('the header %s, which might widen a row, is refused', (header, message) =>
  expect(read(header, GOOD)).rejects.toThrow(message),
);

test('the rows of an unknown company are named by a run over all companies', async () => {
  const list = await read(HEADER, GOOD, GOOD.replace(COMPANY, 'mistyped0001'));
  expect([exceptionWarnings(list), exceptionWarnings(list, [COMPANY])]).toEqual([
    [],
    ['e.csv, row 3: matches nothing, since there is no company mistyped0001'],
  ]);
});
