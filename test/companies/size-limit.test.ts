import { gzipSync } from 'node:zlib';
import { expect, test } from '@jest/globals';
import { readAccountsFile } from '../../lib/companies/accounts-file.js';
import { readCompaniesFile } from '../../lib/companies/companies-file.js';
import { readExceptionsFile } from '../../lib/companies/exceptions-file.js';
import { readControlsFiles } from '../../lib/findings/reading/controls-file.js';
import { LARGEST_SHEET_BYTES } from '../../lib/storage/content/spreadsheet.js';
import type { InputFile } from '../../lib/storage/input-file.js';
import { memoryFile } from '../support/files.js';

const READERS = {
  companies: readCompaniesFile,
  accounts: readAccountsFile,
  exceptions: readExceptionsFile,
  controls: (file: InputFile) => readControlsFiles([file]),
};
const unpacksTooLarge = gzipSync(Buffer.alloc(LARGEST_SHEET_BYTES + 1, '\n'));

test.each(Object.entries(READERS))(
  'a %s file over the limit is refused, unread if its size is known',
  async (_name, read) => {
    const unread = { ...memoryFile('', 'f.csv'), size: LARGEST_SHEET_BYTES + 1 };
    for (const file of [unread, memoryFile(unpacksTooLarge, 'f.csv')])
      await expect(read(file)).rejects.toThrow('f.csv is larger than 10 MB');
  },
);

test('a file of exactly that size is read', async () => {
  const file = memoryFile('company_id,note\nxs22xw4aw73q,'.padEnd(LARGEST_SHEET_BYTES, 'x'));
  expect((await readCompaniesFile(file)).companies.size).toBe(1);
});

test('a file of nothing but bad rows is refused', () =>
  expect(
    readCompaniesFile(memoryFile(['company_id', ...Array(20_001).keys()].join('\n'), 'f.csv')),
  ).rejects.toThrow('f.csv has more than 20,000 bad rows'));
