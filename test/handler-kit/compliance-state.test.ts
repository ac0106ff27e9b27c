import { expect, test } from '@jest/globals';
import { assertFitsState } from '../../lib/handler-kit/compliance-state.js';
import { COMPANY } from '../support/findings.js';

test("as many companies as a run takes fit in a state's 256 KiB, and one more is refused", () => {
  const companies = Array(16_000).fill(COMPANY);
  assertFitsState(companies, 'The catalog');
  expect(JSON.stringify(companies).length).toBeLessThan(250 * 1024);
  expect(() => assertFitsState([...companies, COMPANY], 'The catalog')).toThrow('16000 at most');
});
