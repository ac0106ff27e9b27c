import { expect, test } from '@jest/globals';
import { listDays } from '../../../lib/results/days/list.js';
import { readControlRows } from '../../../lib/results/days/read.js';
import { folderStore } from '../../support/files.js';
import { COMPANY } from '../../support/findings.js';
import { publishDay } from '../../support/published.js';

test('a day that is published again while it is read is an error, not a mix', async () => {
  const store = folderStore();
  await publishDay(store, '2026-01-05', [{}]);
  const [day] = await listDays(store, COMPANY);
  await publishDay(store, '2026-01-05', [{ result: 'FAILED' }]);
  await expect(readControlRows(store, day)).rejects.toThrow('published again');
});
