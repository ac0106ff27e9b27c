import { readdirSync, symlinkSync } from 'node:fs';
import { describe, expect, test } from '@jest/globals';
import pMap from 'p-map';
import { openStore } from '../../lib/storage/location.js';
import { PROCESS_TAG } from '../../lib/storage/processes.js';
import { parseAzureUrl } from '../../lib/storage/stores/azure-url.js';
import { startCloud } from '../support/aws/cloud.js';
import { folderStore, keysOf } from '../support/files.js';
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
    // A request that waits for one of the SDK's 50 sockets is already using up its time to connect.
    await pMap(Array(1005).keys(), (n) => store.write(`k${n}`, ''), { concurrency: 25 });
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
