import { randomBytes } from 'node:crypto';
import { buffer } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from '@jest/globals';
import { InputError, NotFoundError } from '../../lib/errors.js';
import { bytesOf } from '../../lib/storage/content/streams.js';
import { withLock } from '../../lib/storage/lock.js';
import type { ObjectStore } from '../../lib/storage/object-store.js';
import { keysOf, readText } from '../support/files.js';

/** What every store promises. */
export function describeStore(newStore: () => Promise<ObjectStore> | ObjectStore) {
  test('lists, reads and removes by key', async () => {
    const store = await newStore();
    for (const key of ['a/1', 'a/b/日本 語+%.txt', 'ab', 'c/2']) await store.write(key, key);
    expect(await keysOf(store, 'a')).toEqual(['a/1', 'a/b/日本 語+%.txt', 'ab']);
    expect([await store.folders(''), await store.folders('a/'), await store.folders('none/')]).toEqual([
      ['a', 'c'],
      ['b'],
      [],
    ]);
    expect(await readText(store, 'a/b/日本 語+%.txt')).toBe('a/b/日本 語+%.txt');
    expect([(await store.stat('c/2'))?.size, await store.stat('c'), await store.stat('none')]).toEqual([
      3,
      undefined,
      undefined,
    ]);
    expect((await store.stat('c/2'))?.version).toBe((await store.list('c/'))[0].version);
    await store.remove(['ab', 'none']);
    expect(await keysOf(store, 'ab')).toEqual([]);
    await expect(readText(store, 'ab')).rejects.toThrow(`Cannot read ${store.url('ab')}`);
    for (const key of ['ab', 'c/2/below']) await expect(readText(store, key)).rejects.toThrow(NotFoundError);
  });

  test('streams a large object in, and ranges of it out', async () => {
    const store = await newStore();
    const content = randomBytes(18_000_000);
    await store.write('large', bytesOf([content.subarray(0, 5), content.subarray(5)]));
    await store.write('empty', bytesOf([]));
    expect((await buffer(store.read('large'))).equals(content)).toBe(true);
    expect(await buffer(store.read('large', { range: { offset: 9_000_000, length: 3 } }))).toEqual(
      content.subarray(9_000_000, 9_000_003),
    );
    expect(await readText(store, 'empty')).toBe('');
  });

  test.each([10, 20_000_000])('a body that fails after %i bytes leaves the key as it was', async (size) => {
    const store = await newStore();
    await store.write('key', 'before');
    async function* failing() {
      yield Buffer.alloc(size);
      throw new InputError('bad CRC');
    }
    await expect(store.write('key', failing())).rejects.toThrow(/^bad CRC$/);
    expect([await keysOf(store), await readText(store, 'key')]).toEqual([['key'], 'before']);
  });

  test('a prepared write shows only once it is committed', async () => {
    const store = await newStore();
    await store.write('key', 'before');
    const kept = await store.prepare('key', 'after');
    const dropped = await store.prepare('other', '');
    expect([await keysOf(store), await readText(store, 'key')]).toEqual([['key'], 'before']);
    await kept.commit();
    for (const each of [kept, dropped]) await each.discard();
    expect([await keysOf(store), await readText(store, 'key')]).toEqual([['key'], 'after']);
  });

  test('a lock lets one holder in at a time', async () => {
    const store = await newStore();
    const seen: number[] = [];
    let inside = 0;
    const hold = async () => {
      seen.push(++inside);
      await sleep(20);
      inside--;
    };
    await Promise.all([1, 2, 3, 4].map(() => withLock(store, 'name', hold)));
    expect([seen, await keysOf(store)]).toEqual([[1, 1, 1, 1], []]);
  });
}
