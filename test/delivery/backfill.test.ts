import { expect, test } from '@jest/globals';
import { isBackfill, type RunDates } from '../../lib/delivery/backfill.js';
import { eventDetail } from '../../lib/delivery/events/event.js';
import { runIdOf, startDayOf } from '../../lib/results/reports/run-id.js';
import type { ObjectStore } from '../../lib/storage/object-store.js';
import { companyCall } from '../support/delivery.js';
import { folderStore, keysOf } from '../support/files.js';
import { COMPANY, DATE } from '../support/findings.js';
import { publishDay, resultsIn } from '../support/published.js';

const LATER = '2026-01-06';

test.each<[string, Partial<RunDates>, boolean]>([
  ['one date on a laptop', {}, false],
  ['a range of dates', { isInRange: true }, true],
  ['the day on which it starts on AWS', { startedOn: DATE }, false],
  ['the day after that', { startedOn: '2026-01-04' }, false],
  ['the day before', { startedOn: LATER }, true],
])('a run for %s (%j) is a backfill: %s', async (_name, run, expected) => {
  expect(await isBackfill({ date: DATE, ...run })).toBe(expected);
});

test.each<[string, (store: ObjectStore) => Promise<unknown>]>([
  ['is published', async () => undefined],
  ['is being published again', (store) => store.remove([`${COMPANY}/aws/control_status/${LATER}/_SUCCESS`])],
  ['has lost its record', (store) => store.remove([`_days/${COMPANY}/${LATER}.company.json`])],
  [
    'has lost its files',
    async (store) => store.remove((await keysOf(store, COMPANY)).filter((key) => key.includes(LATER))),
  ],
])('so is one that a later day has followed, which %s, and the event says so', async (_name, change) => {
  const store = folderStore();
  await publishDay(store, DATE, [{}]);
  expect(await isBackfill({ date: DATE }, resultsIn(store))).toBe(false);
  await publishDay(store, LATER, [{}]);
  await change(store);
  expect(await isBackfill({ date: DATE }, resultsIn(store))).toBe(true);
  expect(await eventDetail(companyCall(store), 'prod')).toMatchObject({ is_backfill: true });
});

test("a run's id tells the UTC day on which it started", () => {
  expect(startDayOf(runIdOf(new Date('2026-01-31T23:59:59.999-01:00'), 'x'))).toBe('2026-02-01');
});
