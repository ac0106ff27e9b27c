import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { allRows } from '../../../lib/engine/query-engine.js';
import { readCsv, withDoubledQuotes } from '../../../lib/storage/content/csv-reading.js';
import { csvText } from '../../../lib/storage/content/csv-writing.js';
import { memoryFile } from '../../support/files.js';

test('CSV reads back as it was written, wherever the chunks end', () => {
  const cell = fc
    .string({ unit: fc.constantFrom('a', '"', ',', '\n', '\r\n', '語', ' ') })
    .map((text) => `x${text}`);
  return fc.assert(
    fc.asyncProperty(fc.array(fc.tuple(cell, cell)), fc.integer({ min: 1, max: 30 }), async (rows, size) => {
      const file = memoryFile(csvText([['a', 'b'], ...rows]), 'file.csv', [size]);
      expect(await allRows(readCsv(file.read(), file.name))).toEqual(rows.map(([a, b]) => ({ a, b })));
    }),
  );
});

test('a cell is not taken from the row above unless it is the same', () => {
  expect(csvText([['a', '=1', 1], ['a', 'b,c'], ['a', 'b,c', '1'], [-1], ['-1', '']])).toBe(
    `a,'=1,1\na,"b,c"\na,"b,c",1\n-1\n'-1,\n`,
  );
  expect(csvText([])).toBe('');
});

test('any mix of line ends, and blank lines, lose no row', () =>
  fc.assert(
    fc.asyncProperty(
      fc.array(fc.constantFrom('\n', '\r\n', '\r', '\n \r\n'), { minLength: 1 }),
      fc.integer({ min: 1, max: 30 }),
      async (ends, size) => {
        const file = memoryFile(
          ends.map((end, n) => (n === 0 ? 'a,b' : `${n},"\r\n"`) + end).join(''),
          'file.csv',
          [size],
        );
        expect(await allRows(readCsv(file.read(), file.name))).toEqual(
          ends.slice(1).map((_, n) => ({ a: String(n + 1), b: '\r\n' })),
        );
      },
    ),
  ));

test('CSV with backslashes before its quotes reads back too', () => {
  const cell = fc
    .string({ unit: fc.constantFrom('a', '"', ',', '\\', '\n', '語') })
    .map((text) => `x${text}`);
  return fc.assert(
    fc.asyncProperty(fc.array(cell), fc.integer({ min: 1, max: 9 }), async (cells, size) => {
      const file = memoryFile(
        `a\n${cells.map((each) => `"${each.replace(/["\\]/g, '\\$&')}"\n`).join('')}`,
        'file.csv',
        [size],
      );
      expect(await allRows(readCsv(withDoubledQuotes(file.read()), file.name))).toEqual(
        cells.map((a) => ({ a })),
      );
    }),
  );
});
