import { utimesSync } from 'node:fs';
import { describe, expect, jest, test } from '@jest/globals';
import { withLock } from '../../lib/storage/lock.js';
import { folderStore, keysOf } from '../support/files.js';

describe('a lock', () => {
  test('is taken over once its holder has been silent for a minute', async () => {
    const store = folderStore({ '_locks/name.elsewherep1.a': '' });
    utimesSync(store.url('_locks/name.elsewherep1.a'), new Date(), new Date(Date.now() - 61_000));
    expect(await withLock(store, 'name', async () => 'held')).toBe('held');
  });

  test('stops a holder from writing once it may have lapsed', async () => {
    const store = folderStore();
    const stalled = withLock(store, 'name', async (locked) => {
      const now = jest.spyOn(Date, 'now').mockReturnValue(Date.now() + 31_000);
      await locked.write('key', '').finally(() => now.mockRestore());
    });
    await expect(stalled).rejects.toThrow('lapsed');
    expect(await keysOf(store)).toEqual([]);
  });
});
