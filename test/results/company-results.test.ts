import { expect, jest, test } from '@jest/globals';
import { readDigest } from '../../lib/delivery/digest/digest.js';
import { readCompanyData } from '../../lib/delivery/pages/company-data.js';
import { deliverPage } from '../../lib/delivery/pages/deliver.js';
import { InputError, ServiceError } from '../../lib/errors.js';
import { filteredView, unpackHistory } from '../../lib/figures/view.js';
import { readDiff } from '../../lib/results/diff.js';
import { STORED_TABLES } from '../../lib/results/tables.js';
import type { ObjectStore } from '../../lib/storage/object-store.js';
import type { FolderStore } from '../../lib/storage/stores/folder-store.js';
import type { Job } from '../../lib/workflow/job.js';
import type { Json } from '../support/aws/synth.js';
import { companyCall, eventOf } from '../support/delivery.js';
import { folderStore } from '../support/files.js';
import { COMPANY, DATE } from '../support/findings.js';
import { asFirstRelease, partKey, publishDay, resultsIn } from '../support/published.js';

const FIRST = '2026-01-03';
const SECOND = '2026-01-04';

/** The day that each reader compares the newest with, or null. */
async function comparedByEachReader(store: ObjectStore) {
  const history = unpackHistory((await readCompanyData(resultsIn(store))).data!);
  const view = filteredView(history, {});
  const digest = await readDigest(resultsIn(store));
  const event: Json = await eventOf(store);
  return {
    diff: await readDiff(resultsIn(store)).then(
      ({ since }) => since,
      () => null,
    ),
    page: (view.earlierTally ?? view.changes ?? view.resources!.changes) ? history.previous!.date : null,
    digest: digest.score_change === null && digest.fixed.count === 0 ? null : digest.previous_date,
    event: event.score_change === null ? null : event.previous_date,
  };
}

test.each<[string, Partial<Job>, (store: ObjectStore) => Promise<unknown>, string | null]>([
  ['is whole', {}, async () => undefined, SECOND],
  ['is in the other layout', { layout: 'hive' }, async () => undefined, SECOND],
  ['is of the first release', {}, (store) => asFirstRelease(store, SECOND), SECOND],
  ['is damaged', {}, (store) => store.write(partKey('standards_summary', SECOND), 'x'), FIRST],
  ['is unfinished', {}, (store) => store.remove([`${COMPANY}/aws/control_status/${SECOND}/_SUCCESS`]), FIRST],
  ['has other rules', { rules: 'aws' }, async () => undefined, null],
  ['has another window', { windowDays: 7 }, async () => undefined, null],
])(
  'when the day before %s, every reader compares with the same day',
  async (_name, job, change, expected) => {
    const store = folderStore();
    await publishDay(store, FIRST, [{ result: 'FAILED', resource: 'a' }]);
    await publishDay(store, SECOND, [{ result: 'FAILED', resource: 'a' }], job);
    await publishDay(store, DATE, [{ resource: 'a' }]);
    await change(store);
    expect(await comparedByEachReader(store)).toEqual({
      diff: expected,
      page: expected,
      digest: expected,
      event: expected,
    });
  },
);

test('a store that fails is no damage, so the day is not passed over', async () => {
  const store = folderStore();
  for (const date of [FIRST, SECOND, DATE]) await publishDay(store, date, [{}]);
  const read = store.read.bind(store);
  store.read = (key, options) => {
    if (key.includes(SECOND)) throw new ServiceError('denied');
    return read(key, options);
  };
  for (const reader of [readDiff, readDigest, readCompanyData])
    await expect(reader(resultsIn(store))).rejects.toThrow(/^denied$/);
});

test("nor is an error of the caller's own", async () => {
  const store = folderStore();
  await publishDay(store, FIRST, [{}]);
  const refuse = () => Promise.reject(new InputError('a bad row elsewhere'));
  await expect(resultsIn(store).dayBefore(DATE, refuse)).rejects.toThrow(/^a bad row elsewhere$/);
});

/** The prefixes that `work` lists, but for a day's own folders and the lock. */
async function listingsOf(store: FolderStore, work: () => Promise<unknown>) {
  const list = jest.spyOn(store, 'list');
  await work();
  const prefixes = list.mock.calls
    .map(([prefix]) => prefix)
    .filter((prefix) => !/^_locks|\d{4}-\d\d-\d\d/.test(prefix));
  list.mockRestore();
  return prefixes;
}

test('a run, a page and a digest list nothing twice, and a run and a page list only one table', async () => {
  const store = folderStore();
  for (const date of ['2025-10-01', ...[1, 2, 3, 4, 5, 6, 7].map((day) => `2026-01-0${day}`), '2026-01-14'])
    await publishDay(store, date, [{ result: 'FAILED', resource: 'a' }]);
  const ofRun = await listingsOf(store, () =>
    publishDay(store, '2026-01-13', [{ result: 'FAILED', resource: 'a' }]),
  );
  // The first is before the query, and so not under the lock.
  expect(ofRun.shift()).toBe(`_days/${COMPANY}/`);
  const ofPage = await listingsOf(store, () =>
    deliverPage(companyCall(store), { site: folderStore(), today: DATE }),
  );
  for (const prefixes of [ofRun, ofPage])
    expect(prefixes.toSorted()).toEqual([
      `_days/${COMPANY}/`,
      `account_compliance_summary/company_id=${COMPANY}/date=`,
      `${COMPANY}/aws/account_compliance_summary/`,
    ]);
  const ofDigest = await listingsOf(store, () => readDigest(resultsIn(store)));
  expect([ofDigest.length, new Set(ofDigest).size]).toEqual(Array(2).fill(2 * STORED_TABLES.length + 1));
});

test('a day that is being published is not said to be missing', async () => {
  const store = folderStore();
  await publishDay(store, DATE, [{}]);
  await store.remove([`${COMPANY}/aws/control_status/${DATE}/_SUCCESS`]);
  await expect(resultsIn(store).day(DATE)).rejects.toThrow('another run is publishing it');
});
