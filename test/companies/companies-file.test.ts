import { expect, test } from '@jest/globals';
import iconv from 'iconv-lite';
import { readCompaniesFile } from '../../lib/companies/companies-file.js';
import { roleIn } from '../support/aws/companies-hubs.js';
import { memoryFile } from '../support/files.js';
import { COMPANY } from '../support/findings.js';

const read = (content: string | Buffer) => readCompaniesFile(memoryFile(content, 'companies.csv'));
const NAME = '㈱表示（東京）, Ｋ.Ｋ.';

test.each<[string, string | Buffer]>([
  ['a BOM and CRLF', `\uFEFFcompany_id,name,language\r\n${COMPANY},"${NAME}",ja\r\n`],
  [
    'CP932 with a title',
    iconv.encode(`顧客一覧,,\nLanguage,Company ID,Name\n日本語,Xs22xw4aw73q ,"${NAME}"\n,,\n`, 'cp932'),
  ],
  [
    'UTF-16 with tabs',
    iconv.encode(`\uFEFFcompany_id\tnote\tname\tlanguage\n${COMPANY}\tx\t${NAME}\tja-JP`, 'utf16le'),
  ],
  [
    'UTF-8 with a stray byte',
    Buffer.concat([
      Buffer.from(`company_id,name,language,note\n${COMPANY},"${NAME}",ja,caf`),
      Buffer.of(0xe9),
    ]),
  ],
  ['semicolons, and a row twice', `company_id;name;language\n${`${COMPANY};${NAME};JA\n`.repeat(2)}`],
])('reads %s, and keeps a name as it was typed', async (_name, content) => {
  expect(await read(content)).toEqual({
    companies: new Map([[COMPANY, { name: NAME, language: 'ja' }]]),
    problems: new Map(),
  });
});

const withName = (name: string, encoding: string) =>
  read(iconv.encode(`company_id,name\n${COMPANY},${name}\nab12cd34ef56,Plain`, encoding));

test.each([
  ['Þýðing & Söhne — «Été» São João ···', 'windows-1252'],
  ['Ö à', 'windows-1252'],
  ['Þórður ehf.', 'windows-1252'],
  ['Žuk’s DRŽAVA', 'windows-1252'],
  ['ﾐﾅﾄ銀行', 'cp932'],
  ['ABC㈱', 'cp932'],
  ['A社', 'cp932'],
  ['A・B・C', 'cp932'],
])('reads %s in %s', async (name, encoding) => {
  expect((await withName(name, encoding)).companies.get(COMPANY)).toEqual({ name });
});

test.each([
  ['ООО Причал', 'windows-1251'],
  ['Λιμάνι', 'windows-1253'],
  ['港口银行', 'gbk'],
  ['港口銀行', 'big5'],
  ['항구은행', 'cp949'],
  ['みなと銀行', 'euc-jp'],
])('takes no other letters for %s in %s', async (name, encoding) => {
  const { companies, problems } = await withName(name, encoding);
  expect([...companies]).toEqual([['ab12cd34ef56', { name: 'Plain' }]]);
  expect([...problems.values()]).toEqual([
    expect.stringMatching(/row 2: name: .* save the file as CSV UTF-8/),
  ]);
});

test('reads how to fetch a company and whom to notify', async () => {
  const topic = 'arn:aws:sns:eu-west-1:111111111111:owners';
  const row = `${COMPANY},${roleIn('111111111111')},secret-1,EU-West-1,"Slack: team, teams:ops;${topic}\nslack:team"`;
  expect(
    (await read(`company_id,Role ARN,external_id,region,notify\n${row}`)).companies.get(COMPANY),
  ).toMatchObject({
    role_arn: roleIn('111111111111'),
    external_id: 'secret-1',
    region: 'eu-west-1',
    notify: [
      { service: 'slack', secret: 'team' },
      { service: 'teams', secret: 'ops' },
      { service: 'sns', topicArn: topic },
    ],
  });
});

test("does not repeat a webhook's URL that was pasted into it", async () => {
  const { problems } = await read(`company_id,notify\n${COMPANY},slack:https://hooks.example.com/hunter2`);
  expect([...problems.values()]).toEqual([expect.stringMatching(/^(?!.*hunter2).*row 2: notify: /)]);
});

test.each(['company_id', 'name', 'language', 'external_id', 'region'])('nor one under %s', async (column) => {
  const url = 'https://hooks.example.com/hunter2';
  const { companies, problems } = await read(
    column === 'company_id' ? `company_id\n${url}` : `company_id,${column}\n${COMPANY},${url}`,
  );
  expect([companies.size, [...problems.values()]]).toEqual([
    0,
    ['companies.csv, row 2: it has a URL where none belongs'],
  ]);
});

test.each([
  ['us-east-1', 'us-east-1', 2],
  ['us-east-1', '', 2],
  ['us-east-1', 'eu-west-1', 0],
])('of two companies with one account, in %j and %j, refuses %i', async (first, second, refused) => {
  const rows = [
    `${COMPANY},${roleIn('111111111111')},${first}`,
    `other0000001,${roleIn('111111111111', 'other')},${second}`,
  ];
  const { companies, problems } = await read(['company_id,role_arn,region', ...rows].join('\n'));
  expect([companies.size, problems.size]).toEqual([2 - refused, refused]);
});

test('needs only the ids', async () => {
  expect((await read(`company_id\n${COMPANY}\n`)).companies).toEqual(new Map([[COMPANY, {}]]));
});

test.each([
  ['1.23457E+11,Acme,en', 'row 3: company_id: "1.23457e+11" is not a company id'],
  [',Acme,en', 'row 3: company_id: "" is not a company id'],
  ['other0000001,Acme,fr', 'row 3: language: "fr" is neither en nor ja'],
  ['other0000001,Acme, Inc.,en', 'row 3: there are more cells than headers'],
  [`other0000001,${'x'.repeat(201)},en`, 'row 3: name: use 200 characters at most'],
  ['other0000001,Acme,en\nother0000001,Globex,en', 'rows 3, 4: they disagree about other0000001'],
])('names the bad row %j, and reads the others', async (row, problem) => {
  const { companies, problems } = await read(`company_id,name,language\n${COMPANY},Good,\n${row}`);
  expect([[...companies.keys()], [...problems.values()]]).toEqual([
    [COMPANY],
    [expect.stringContaining(`companies.csv, ${problem}`)],
  ]);
});

test.each([
  ['id,name\na,b', 'no row has the header company_id'],
  ['company_id,role_arn,aws_region\na', 'the column "awsregion" is not read; name it region'],
  ['company_id,Notifications\na', 'name it notify'],
  ['company_id,name\n', 'no companies under the header'],
  ['PK\x03\x04', 'save the workbook as CSV'],
])('refuses %j', (content, message) => expect(read(content)).rejects.toThrow(message));
