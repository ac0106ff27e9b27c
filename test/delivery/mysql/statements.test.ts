import { expect, jest, test } from '@jest/globals';
import { deliverToMySql } from '../../../lib/delivery/mysql/deliver.js';
import { MySqlLoader } from '../../../lib/delivery/mysql/loader.js';
import { openingStatements } from '../../../lib/delivery/mysql/schema.js';
import type { PublishedDay } from '../../../lib/results/days/published-day.js';
import type { Outcome } from '../../../lib/results/reports/outcome.js';
import type { ObjectStore } from '../../../lib/storage/object-store.js';
import { companyCall } from '../../support/delivery.js';
import { folderStore } from '../../support/files.js';
import { COMPANY, DATE } from '../../support/findings.js';
import { asFirstRelease, publishDay, resultsIn } from '../../support/published.js';

const tablesChanged = async (store: ObjectStore) =>
  (await openingStatements(await resultsIn(store).day())).map((statement) =>
    /^(\w+) \w+ `(\w+)`/.exec(statement)!.slice(1).join(' '),
  );

test('a day without resources clears those that an earlier run of it loaded', async () => {
  const store = folderStore();
  await publishDay(store, DATE, [{}]);
  expect(await tablesChanged(store)).not.toContain('DELETE failing_resources');
  await publishDay(store, DATE, [{}], { resources: false });
  expect(await tablesChanged(store)).toContain('DELETE failing_resources');
});

test('a day of the first release gets a company summary, and clears nothing that it does not know', async () => {
  const store = folderStore();
  await publishDay(store, DATE, [{}]);
  await asFirstRelease(store, DATE);
  expect(await tablesChanged(store)).toEqual([
    'INSERT score_rules',
    'INSERT score_windows',
    'DELETE company_summary',
    'INSERT company_summary',
  ]);
});

test('a day that is being published again is not passed over in silence', async () => {
  const store = folderStore();
  await publishDay(store, DATE, [{}]);
  await store.remove([`${COMPANY}/aws/control_status/${DATE}/_SUCCESS`]);
  const server = () => Promise.reject(new Error('connected'));
  await expect(deliverToMySql(companyCall(store), { server })).rejects.toThrow('is being published again');
});

test('the later days whose gaps a run has changed are loaded with its own, and no other', async () => {
  const store = folderStore();
  for (const date of [DATE, '2026-01-06', '2026-01-07']) await publishDay(store, date, [{}]);
  const loaded: string[] = [];
  const loader = {
    load: async ({ date }: PublishedDay) => ({ rows: loaded.push(date) }),
    close: async () => undefined,
  };
  jest.spyOn(MySqlLoader, 'connect').mockResolvedValueOnce(loader as never);
  const outcome = async () => ({ status: 'succeeded', later_gaps: ['2026-01-07'] }) as Outcome;
  await deliverToMySql(companyCall(store, { outcome }), { server: async () => ({ name: '', options: {} }) });
  expect(loaded).toEqual([DATE, '2026-01-07']);
});
