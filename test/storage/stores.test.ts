import { readdirSync, symlinkSync, utimesSync } from 'node:fs';
import { describe, expect, jest, test } from '@jest/globals';
import fc from 'fast-check';
import { allRows } from '../../lib/engine/query-engine.js';
import { readCsv } from '../../lib/storage/content/csv-reading.js';
import { csvText } from '../../lib/storage/content/csv-writing.js';
import { openStore } from '../../lib/storage/location.js';
import { withLock } from '../../lib/storage/lock.js';
import { PROCESS_TAG } from '../../lib/storage/processes.js';
import { parseAzureUrl } from '../../lib/storage/stores/azure-url.js';
import { startCloud } from '../support/aws/cloud.js';
import { folderStore, keysOf, memoryFile } from '../support/files.js';
import { describeStore } from './store-suite.js';

const cloud = await startCloud();

describe('a folder', () => {
  describeStore(() => folderStore());

  test('refuses a key that leads out of it', () =>
    expect(folderStore().write('a/../../b', '')).rejects.toThrow('leads out of'));

  test('follows links, but not in circles', async () => {
    const store = folderStore({ 'a/file': '' });
    symlinkSync(store.root, store.url('a/up'));
    symlinkSync(folderStore({ far: '' }).root, store.url('linked'));
    expect(await keysOf(store)).toEqual(['a/file', 'linked/far']);
  });

  test("clears away a dead writer's temporary file, but not a live one's", async () => {
    const [dead, live] = [PROCESS_TAG.replace(/\d+$/, '99999999'), PROCESS_TAG].map(
      (tag) => `.hubscore-${tag}-1.tmp`,
    );
    const store = folderStore({ [dead]: '', [live]: '' });
    await store.write('file', '');
    expect(readdirSync(store.root).sort()).toEqual([live, 'file']);
  });
});

describe('S3', () => {
  describeStore(() => cloud.bucket());

  test('lists and removes more than a page of keys', async () => {
    const store = await cloud.bucket();
    await Promise.all(Array.from({ length: 1005 }, (_, n) => store.write(`k${n}`, '')));
    const keys = await keysOf(store);
    await store.remove(keys);
    expect([keys.length, await keysOf(store)]).toEqual([1005, []]);
  });

  test('a key that could not be deleted is an error, though the call succeeded', async () => {
    const store = await cloud.bucket();
    cloud.gateway.intercept = () => ({
      body: '<DeleteResult><Error><Key>k</Key><Code>AccessDenied</Code><Message>no</Message></Error></DeleteResult>',
    });
    await expect(store.remove(['k'])).rejects.toThrow(/delete s3:.*\/k: AccessDenied/);
  });

  test('a denied key is not an absent one', async () => {
    const store = await cloud.bucket();
    cloud.gateway.intercept = () => ({ status: 403 });
    await expect(store.stat('k')).rejects.toThrow('AccessDenied');
  });
});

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

test.each([
  [
    'abfss://inbox@corp.dfs.core.windows.net/a%20b/c.zip',
    'https://corp.blob.core.windows.net/inbox',
    'a b/c.zip',
    undefined,
  ],
  [
    'https://corp.dfs.core.windows.net/inbox?sp=r&sig=x',
    'https://corp.blob.core.windows.net/inbox',
    '',
    'sp=r&sig=x',
  ],
  ['http://127.0.0.1:10000/account/inbox/日本', 'http://127.0.0.1:10000/account/inbox', '日本', undefined],
])('reads the Azure location %s', (url, containerUrl, path, sas) => {
  expect(parseAzureUrl(url)).toMatchObject({ containerUrl, path, sas });
});

test("the caller's Azure token is for Azure's hosts only", () =>
  expect(openStore('http://127.0.0.1:9/account/inbox')).rejects.toThrow('needs a SAS'));

test('CSV reads back as it was written, wherever the chunks end', () => {
  const cell = fc
    .string({ unit: fc.constantFrom('a', '"', ',', '\n', '\r\n', '語', ' ') })
    .map((text) => `x${text}`);
  return fc.assert(
    fc.asyncProperty(fc.array(fc.tuple(cell, cell)), fc.integer({ min: 1, max: 30 }), async (rows, size) => {
      const file = memoryFile(csvText([['a', 'b'], ...rows]), 'file.csv', [size]);
      expect(await allRows(readCsv(file.read(), file.name))).toEqual(rows.map(([a, b]) => ({ a, b })));
    }),
  );
});
