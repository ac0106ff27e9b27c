import { afterEach, expect, jest, test } from '@jest/globals';
import { withLock } from '../../lib/storage/lock.js';
import { folderStore, keysOf, readText } from '../support/files.js';

const FOREIGN = '_locks/name.elsewherep1.a';
afterEach(() => void jest.useRealTimers());

/** A store in which another machine's ticket is always this much older than the contender's own. */
function heldElsewhere(silentMs: number) {
  const store = folderStore({ [FOREIGN]: '' });
  const list = store.list.bind(store);
  const looks = jest.spyOn(store, 'list').mockImplementation(async (prefix) =>
    (await list(prefix)).map((ticket) => ({
      ...ticket,
      modified: new Date(ticket.key === FOREIGN ? 0 : silentMs),
    })),
  );
  return { store, looks };
}

test('is taken over once its holder has been silent for more than a minute', async () => {
  const { store, looks } = heldElsewhere(60_001);
  expect(await withLock(store, 'name', async () => looks.mock.calls.length)).toBe(1);
  expect(await keysOf(store)).toEqual([]);
});

test('is waited for until then', async () => {
  const { store, looks } = heldElsewhere(60_000);
  const look = looks.getMockImplementation()!;
  looks.mockImplementation(async (prefix) => {
    if (looks.mock.calls.length === 3) await store.remove([FOREIGN]);
    return look(prefix);
  });
  expect(await withLock(store, 'name', async () => looks.mock.calls.length)).toBe(3);
});

test('is renewed every five seconds, so that long work keeps it', async () => {
  jest.useFakeTimers({ doNotFake: ['nextTick', 'setImmediate', 'setTimeout', 'queueMicrotask'] });
  const store = folderStore();
  const writes = jest.spyOn(store, 'write');
  await withLock(store, 'name', async (locked) => {
    for (let renewals = 1; renewals <= 24; renewals++) {
      await jest.advanceTimersByTimeAsync(5_000);
      expect(writes).toHaveBeenCalledTimes(1 + renewals);
      await writes.mock.results.at(-1)!.value;
    }
    await locked.write('key', '');
  });
  expect([await keysOf(store), jest.getTimerCount()]).toEqual([['key'], 0]);
});

test.each(['write', 'remove', 'commit'] as const)(
  'stops a holder from a %s once it may have lapsed',
  async (change) => {
    const store = folderStore({ key: 'before' });
    const stalled = withLock(store, 'name', async (locked) => {
      const prepared = await locked.prepare('key', '');
      const changes = {
        write: () => locked.write('key', ''),
        remove: () => locked.remove(['key']),
        commit: prepared.commit,
      };
      const now = jest.spyOn(Date, 'now').mockReturnValue(Date.now() + 31_000);
      await changes[change]().finally(() => now.mockRestore());
    });
    await expect(stalled).rejects.toThrow('lapsed');
    expect([await keysOf(store), await readText(store, 'key')]).toEqual([['key'], 'before']);
  },
);
