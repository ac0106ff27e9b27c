import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { formatScore } from '../../lib/scoring/percent.js';
import { referenceScore } from './reference.js';

test.each([
  [157, 200, 2, '78.5'],
  [23, 160, 2, '14.38'],
  [1, 3, 7, '33.3333333'],
  [4, 5, 2, '80.0'],
  [0, 7, 2, '0.0'],
  [7, 7, 7, '100.0'],
  [1, 20_000, 2, '0.01'],
  [0, 0, 2, ''],
])('%i of %i to %i decimals is "%s"', (passed, total, decimals, expected) => {
  expect(formatScore({ passed, total }, decimals)).toBe(expected);
});

test('every score is what long division gives', () => {
  const tallies = fc
    .integer({ min: 1, max: 10_000_000 })
    .chain((total) => fc.record({ total: fc.constant(total), passed: fc.nat(total) }));
  fc.assert(
    fc.property(tallies, fc.constantFrom(2, 7), (tally, decimals) => {
      expect(Number(formatScore(tally, decimals))).toBe(referenceScore(tally.passed, tally.total, decimals));
    }),
  );
});
