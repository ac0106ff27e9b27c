import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { BadLine } from '../../../lib/access-logs/formats/log-format.js';
import { typedValue } from '../../../lib/access-logs/formats/typed-values.js';

const asDouble = (text: string) => typedValue({ name: 'time_taken', type: 'double' }, text);

test('a decimal of any length is the number that it spells', () => {
  fc.assert(
    fc.property(fc.stringMatching(/^-?[0-9]{1,12}(\.[0-9]{1,12})?$/), (text) => {
      expect(asDouble(text)).toBe(Number(text));
    }),
    { numRuns: 2000 },
  );
});

test.each(['.', '.5', '5.', '1.2.3', '1..2', '12a', '1 2', '0x10', '1:2', '1/2'])(
  '%s is no number',
  (text) => {
    expect(() => asDouble(text)).toThrow(BadLine);
  },
);
