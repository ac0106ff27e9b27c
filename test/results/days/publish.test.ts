import { symlinkSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from '@jest/globals';
import type { ObjectStore } from '../../../lib/storage/object-store.js';
import { folderStore, keysOf } from '../../support/files.js';
import { COMPANY, DATE } from '../../support/findings.js';
import { publishDay } from '../../support/published.js';

test('writes go side by side, but each stage of publishing ends before the next begins', async () => {
  const store = folderStore({ [`${COMPANY}/aws/control_status/${DATE}/part-00001.csv.gz`]: 'stale' });
  const events: string[] = [];
  const slowly = async (stage: string, work: () => Promise<void>) => {
    events.push(`${stage} begins`);
    await sleep(events.length % 7);
    await work();
    events.push(`${stage} ends`);
  };
  const watched: ObjectStore = Object.assign(Object.create(store), {
    async prepare(key: string, body: string) {
      const { commit, discard } = await store.prepare(key, body);
      if (key.startsWith('_locks/')) return { commit, discard };
      return { discard, commit: () => slowly(key.endsWith('_SUCCESS') ? 'marking' : 'writing', commit) };
    },
    remove: (keys: string[]) =>
      keys[0]?.startsWith(COMPANY)
        ? slowly(keys[0].endsWith('_SUCCESS') ? 'unmarking' : 'clearing', () => store.remove(keys))
        : store.remove(keys),
  });
  await publishDay(watched, DATE, [{}]);
  const stage = (name: string, calls: number) =>
    ['begins', 'ends'].flatMap((edge) => Array(calls).fill(`${name} ${edge}`));
  expect(events).toEqual([
    ...stage('unmarking', 1),
    ...stage('writing', 9),
    ...stage('clearing', 1),
    ...stage('marking', 8),
  ]);
});

test("a link in a day's folder is not followed to delete what it leads to", async () => {
  const store = folderStore();
  const mine = folderStore({ 'notes.txt': 'mine' });
  await publishDay(store, DATE, [{}]);
  symlinkSync(mine.root, store.url(`${COMPANY}/aws/control_status/${DATE}/link`));
  await publishDay(store, DATE, [{}]);
  expect(await keysOf(mine)).toEqual(['notes.txt']);
});
