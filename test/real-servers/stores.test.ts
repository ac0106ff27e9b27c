import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { createServer, request as forward } from 'node:http';
import type { AddressInfo } from 'node:net';
import { buffer } from 'node:stream/consumers';
import { describe, expect, test } from '@jest/globals';
import { bytesOf } from '../../lib/storage/content/streams.js';
import { openStore } from '../../lib/storage/location.js';
import { describeStore } from '../storage/store-suite.js';
import { cli, cliJson, NO_FILE_WRITES, startCli } from '../support/cli.js';
import { folder, folderStore, keysOf, readText } from '../support/files.js';
import { zip } from '../support/zip.js';
import { azureContainer, startRealCloud } from './clients/cloud.js';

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
    const source = await places[from]();
    const destination = await places[to]();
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

test('a file that the Data Lake API created, and that so takes no blocks, is replaced all or nothing', async () => {
  const url = await (await azureContainer())();
  const { host } = new URL(url);
  const dataLake = createServer((request, response) => {
    if (/comp=block/.test(request.url!)) {
      response.writeHead(409, {
        'x-ms-error-code': 'BlobOperationNotSupported',
        'content-type': 'application/xml',
      });
      return void response.end('<Error><Code>BlobOperationNotSupported</Code><Message>No</Message></Error>');
    }
    const passed = forward(`http://${host}${request.url}`, {
      method: request.method,
      headers: request.headers,
    });
    passed.on('response', (answer) => answer.pipe(response.writeHead(answer.statusCode!, answer.headers)));
    request.on('error', () => passed.destroy()).pipe(passed.on('error', () => response.destroy()));
  });
  await once(dataLake.listen(0, '127.0.0.1'), 'listening');
  try {
    const through = url.replace(host, `127.0.0.1:${(dataLake.address() as AddressInfo).port}`);
    const store = await openStore(through);
    for (const key of ['small', 'large']) await store.write(key, 'old');
    async function* damagedAtItsEnd() {
      yield* [content.subarray(0, -1), content.subarray(-1)];
      throw new Error('bad CRC');
    }
    await expect(store.write('large', damagedAtItsEnd(), { size: content.length })).rejects.toThrow(
      'bad CRC',
    );
    expect(await readText(store, 'large')).toBe('old');

    const archive = folder({
      'a.zip': zip([
        { name: 'small', content: 'new' },
        { name: 'large', content, isStored: true },
      ]),
    });
    await cliJson('unzip', `${archive}/a.zip`, through);
    expect([await readText(store, 'small'), (await buffer(store.read('large'))).equals(content)]).toEqual([
      'new',
      true,
    ]);
  } finally {
    dataLake.close().closeAllConnections();
  }
});
