import { expect, test } from '@jest/globals';
import { deliverPage } from '../../../lib/delivery/pages/deliver.js';
import { companyCall } from '../../support/delivery.js';
import { folderStore } from '../../support/files.js';
import { DATE } from '../../support/findings.js';
import { partKey, publishDay } from '../../support/published.js';

const BEFORE = '2026-01-04';

async function deliverWithDamaged(dates: string[]) {
  const store = folderStore();
  for (const date of [BEFORE, DATE]) await publishDay(store, date, [{}]);
  for (const date of dates) await store.write(partKey('control_status', date), 'x');
  return deliverPage(companyCall(store), { site: folderStore(), today: DATE });
}

test.each([[[DATE]], [[BEFORE, DATE]]])(
  'a page is not delivered if its own day is among the damaged %j',
  async (dates) => {
    await expect(deliverWithDamaged(dates)).rejects.toThrow(`for ${DATE} are damaged`);
  },
);

test('it is if only an older day is damaged', async () => {
  expect(await deliverWithDamaged([BEFORE])).toMatchObject({ status: 'delivered' });
});
