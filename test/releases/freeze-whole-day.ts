import { expect } from '@jest/globals';
import { FolderStore } from '../../lib/storage/stores/folder-store.js';
import { ACCOUNT, asff } from '../support/findings.js';
import { stackInterface } from './public-interface.js';
import type { Release } from './release.js';
import type { WholeDay } from './whole-day.js';

/** The other company's role lets nobody in, so that the report has a failure too. */
const HUBS = {
  [ACCOUNT]: [[asff({ id: 'first' })], [asff({ id: 'second', control: 'S3.1', result: 'FAILED' })]],
};

/** The stacks with every part turned on, their event, and their fetch's report. */
export async function freezeWholeDay(frozen: Release, wholeDay: WholeDay) {
  const events = await wholeDay.events(frozen);
  expect(events).toMatchObject([{ Detail: { outcome: 'succeeded', previous_date: '2026-01-04' } }]);
  const { text, ...fetch } = await wholeDay.fetch(frozen, HUBS);
  expect(JSON.parse(text)).toMatchObject({ succeeded: [{ findings: 2 }], failed: [{}] });

  await new FolderStore(frozen.path('whole-day')).write(fetch.key, text);
  frozen.save('whole-day', {
    settings: wholeDay.synthesis.config,
    interface: stackInterface(wholeDay.synthesis),
    events,
    hubs: HUBS,
    fetch,
  });
}
