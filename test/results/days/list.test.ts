import { utimesSync } from 'node:fs';
import { expect, test } from '@jest/globals';
import { listDays } from '../../../lib/results/days/list.js';
import { readControlRows } from '../../../lib/results/days/read.js';
import { folderStore, keysOf } from '../../support/files.js';
import { COMPANY, DATE } from '../../support/findings.js';
import { publishDay } from '../../support/published.js';

test.each([
  ['company', 'hive'],
  ['hive', 'company'],
] as const)(
  'of a day that was published in the %s layout and then in the %s one, the later counts',
  async (first, last) => {
    const store = folderStore();
    await publishDay(store, DATE, [{ result: 'FAILED' }], { layout: first });
    for (const key of await keysOf(store)) utimesSync(store.url(key), 1_000, 1_000);
    await publishDay(store, DATE, [{}], { layout: last });
    const days = await listDays(store, COMPANY);
    expect(days).toMatchObject([{ date: DATE, layout: last }]);
    expect(await readControlRows(store, days[0])).toMatchObject([{ control_status: 'PASSED' }]);
  },
);
