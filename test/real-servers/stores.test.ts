import { randomBytes } from 'node:crypto';
import { buffer } from 'node:stream/consumers';
import { describe, expect, test } from '@jest/globals';
import { bytesOf } from '../../lib/storage/content/streams.js';
import { openStore } from '../../lib/storage/location.js';
import { describeStore } from '../storage/store-suite.js';
import { cli, NO_FILE_WRITES, startCli } from '../support/cli.js';
import { folderStore, keysOf } from '../support/files.js';
import { zip } from '../support/zip.js';
import { azureContainer, startRealCloud } from './clients.js';

const cloud = await startRealCloud();

describe('S3 on moto', () => describeStore(() => cloud.bucket()));
describe('Azure on azurite', () =>
  describeStore(async () => openStore(await (await azureContainer())('root'))));

const content = randomBytes(9_000_000);
const places = {
  folder: async () => folderStore().root,
  s3: async () => (await cloud.bucket()).url('prefix'),
  azure: async () => (await azureContainer())('prefix'),
};
const kinds = Object.keys(places) as (keyof typeof places)[];

test.each(kinds.flatMap((from) => kinds.map((to) => [from, to] as const)))(
  'unzip from %s to %s, with local writes denied unless they are the point',
  async (from, to) => {
    const [source, destination] = [await places[from](), await places[to]()];
    await (
      await openStore(source)
    ).write('a.zip', bytesOf(zip([{ name: '表/large', content, isStored: true }, { name: 'empty' }])));
    const { done } = startCli(['unzip', source, destination], {
      nodeFlags: to === 'folder' ? [] : NO_FILE_WRITES,
    });
    const { status, stdout, stderr } = await done;
    expect([status, /sig=/.test(stdout + stderr)]).toEqual([0, false]);
    const store = await openStore(destination);
    expect(await keysOf(store)).toEqual(['a/empty', 'a/表/large']);
    expect((await buffer(store.read('a/表/large'))).equals(content)).toBe(true);
  },
);

test('an expired or read-only SAS is named as the cause, and never shown', async () => {
  const azure = await azureContainer();
  const store = await openStore(await azure());
  await store.write('a.zip', zip([{ name: 'a' }]));
  for (const [source, destination, cause] of [
    [await azure('a.zip', 'rl', -5), await azure('out'), 'the SAS has expired'],
    [await azure('a.zip'), await azure('out', 'rl'), 'its permissions are "rl"'],
    [await azure('missing.zip'), await azure('out'), 'missing.zip?<SAS> does not exist'],
  ]) {
    const { status, stdout, stderr } = await cli('unzip', source, destination, '--format', 'json');
    expect(status).toBeGreaterThan(0);
    expect(stderr).toContain(cause);
    expect(stdout + stderr).not.toMatch(/sig=/);
  }
  expect(await keysOf(store)).toEqual(['a.zip']);
});
