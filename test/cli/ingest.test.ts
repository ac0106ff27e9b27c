import { expect, test } from '@jest/globals';
import { jsonOf } from '../support/cli.js';
import { folder } from '../support/files.js';
import { COMPANY } from '../support/findings.js';
import { good } from './inputs.js';

test.each([
  ['2026-01-04 23:30', '2026-01-04T23:30:00.000Z'],
  ['2026-01-04T23:30:00+0900', '2026-01-04T14:30:00.000Z'],
  ['2026-01-04', '2026-01-04T00:00:00.000Z'],
])('--processed-at %s is %s, in any time zone', async (given, processed_at) => {
  const args = ['ingest', good, '--lake', folder(), '--company', COMPANY, '--processed-at', given];
  expect(await jsonOf(args, { env: { TZ: 'Asia/Tokyo' } })).toMatchObject({ processed_at });
});
