import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { readCompaniesFile } from '../../lib/companies/companies-file.js';
import { addressViewers } from '../../lib/companies/viewers.js';
import { memoryFile } from '../support/files.js';
import { COMPANY } from '../support/findings.js';

async function read(cell: string) {
  const { companies, problems } = await readCompaniesFile(
    memoryFile(`company_id,Viewers\n${COMPANY},"${cell}"`, 'c.csv'),
  );
  return companies.get(COMPANY)?.viewers ?? problems.get(COMPANY);
}

test.each([
  [
    "Kim.O'Neil+x@Harbour.example  @Example.com GROUP:/Sec-Ops",
    ['@example.com', 'group:/Sec-Ops', "kim.o'neil+x@harbour.example"],
  ],
  ['a@b.example, c@d.example;\na@b.example', ['a@b.example', 'c@d.example']],
  ["'@b.example", ['@b.example']],
  ['ａ＠ｂ．ｅｘａｍｐｌｅ　group:監査', ['a@b.example', 'group:監査']],
  ['Émile@b.example someone@gmail.com', ['someone@gmail.com', 'émile@b.example']],
  ['', undefined],
])('viewers %j are read', async (cell, viewers) => expect(await read(cell)).toEqual(viewers));

test.each([
  'gmail.com',
  'GoogleMail.com',
  'outlook.com',
  'yahoo.co.jp',
  'icloud.com',
  'docomo.ne.jp',
  'fastmail.com',
])('the domain %s is a bad row', async (domain) =>
  expect(await read(`a@b.example @${domain}`)).toBe(
    `c.csv, row 2: viewers: anyone can get an address at ${domain.toLowerCase()}; list each person's whole address`,
  ),
);

test.each([
  ...[
    'b.example',
    '*',
    '*@b.example',
    '@*.b.example',
    '@.b.example',
    '@com',
    '@',
    '@gmail.com.',
    '=@b.example',
  ],
  ...[
    'a@b@c.example',
    '<a@b.example>',
    'mailto:a@b.example',
    'group:',
    'group: x',
    'https://hooks.example/secret',
  ],
])('%j is a bad row, and is not quoted', async (word) =>
  expect(await read(`ok@b.example ${word}`)).toMatch(
    /^c.csv, row 2: (viewers: word \d is not an address, @domain or group:NAME(; )?)+$/,
  ),
);

test('an odd address names a listed viewer only if it is that address, or at that domain', () => {
  const odd = fc.constantFrom(
    '',
    '',
    '',
    '',
    '',
    '',
    '@',
    '.',
    ' ',
    '\n',
    '\0',
    '\u200b',
    '"',
    'x',
    'sub.',
    '@else.example',
    '%40',
    ',',
  );
  const kim = fc.constantFrom('kim', 'KIM', '\u212Aim', 'kım', 'kİm', 'ｋim', 'lee', '');
  const domain = fc.constantFrom(
    'bank.example',
    'BANK.example',
    'ban\u212A.example',
    'bank。example',
    'bankxexample',
  );
  const matches = new Set<string>();
  fc.assert(
    fc.property(odd, kim, odd, odd, domain, odd, (before, name, left, right, host, after) => {
      const address = `${before}${name}${left}@${right}${host}${after}`;
      const inAscii = address.replace(/[A-Z]/g, (letter) => letter.toLowerCase());
      const viewers = addressViewers(address);
      expect(viewers.includes('kim@bank.example')).toBe(inAscii === 'kim@bank.example');
      if (viewers.includes('@bank.example'))
        expect(inAscii.split('@')).toEqual([expect.stringMatching(/^\S+$/), 'bank.example']);
      for (const viewer of viewers) matches.add(viewer);
    }),
    { numRuns: 5_000 },
  );
  expect([...matches]).toEqual(expect.arrayContaining(['kim@bank.example', '@bank.example']));
});
