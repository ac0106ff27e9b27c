import { randomBytes } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { buffer } from 'node:stream/consumers';
import { expect, test } from '@jest/globals';
import iconv from 'iconv-lite';
import { extract, type ExtractOptions } from '../../lib/archives/extract.js';
import { bytesOf } from '../../lib/storage/content/streams.js';
import { listFiles } from '../../lib/storage/list-inputs.js';
import { startCloud } from '../support/aws/cloud.js';
import { cli, cliJson, NO_FILE_WRITES, startCli } from '../support/cli.js';
import { folder, folderStore, keysOf, readText } from '../support/files.js';
import { asff, COMPANY } from '../support/findings.js';
import { casePath } from '../support/tools.js';
import { type TestEntry, zip } from '../support/zip.js';

const cloud = await startCloud();
const GOOD = { name: 'good.txt', content: 'good' };

async function unzip(archive: Buffer, options: ExtractOptions = {}) {
  const destination = folderStore();
  const [file] = await listFiles(path.join(folder({ 'a.zip': archive }), 'a.zip'));
  const result = await extract(file, destination, options).catch((error: Error) => error.message);
  return { result, names: await keysOf(destination), leftovers: readdirSync(destination.root) };
}

test('skips and counts folders, links and what macOS adds, with bytes before and after the archive', async () => {
  const archive = zip([
    { name: 'a/' },
    { name: './a\\b.txt' },
    { name: '__MACOSX/._b' },
    { name: 'link', claims: { mode: 0o120777 } },
  ]);
  expect(await unzip(Buffer.concat([Buffer.from('#!stub'), archive, Buffer.from('junk')]))).toMatchObject({
    result: { files: 1, skipped: 3 },
    names: ['a/b.txt'],
  });
});

test.each([
  ['世界.txt', 'utf8', undefined],
  ['一覧表/ソフト.txt', 'cp932', undefined],
  ['français.txt', 'cp437', undefined],
  ['отчёт.txt', 'cp866', 'cp866'],
  ['a\uFFFD.txt', 'utf8', 'utf-8'],
])('decodes the name %s from %s', async (name, encoding, nameEncoding) => {
  expect((await unzip(zip([{ name: iconv.encode(name, encoding) }]), { nameEncoding })).names).toEqual([
    name,
  ]);
});

test.each<[TestEntry, string, ExtractOptions?]>([
  ...['../out', 'a/../../out', '/etc/out', 'C:\\out', '..\\out'].map((name): [TestEntry, string] => [
    { name },
    'leads out of the destination',
  ]),
  [{ name: './good.txt' }, 'two entries are named "good.txt"'],
  [{ name: 'good.txt/below' }, 'a file and a folder'],
  [{ name: 'again', claims: { offset: 0 } }, 'overlap'],
  [{ name: 'secret', claims: { flags: 1 } }, 'the entry "secret" is encrypted'],
  [{ name: 'packed', claims: { method: 12 } }, '"packed" uses the compression method bzip2'],
  [{ name: iconv.encode('一覧.txt', 'cp932') }, 'is not in utf-8', { nameEncoding: 'utf-8' }],
  [{ name: iconv.encode('café.txt', 'cp437') }, 'is not in cp932', { nameEncoding: 'cp932' }],
  [{ name: 'second' }, 'more entries than the limit of 1', { maxEntries: 1 }],
  [{ name: 'huge', claims: { size: 4e9 } }, 'expands to more than the limit', { maxBytes: 1e9 }],
])('refuses an archive with %j before anything is written', async (entry, message, options = {}) => {
  expect(await unzip(zip([GOOD, entry]), options)).toMatchObject({
    result: expect.stringContaining(message),
    leftovers: [],
  });
});

test.each<[Partial<TestEntry>, string]>([
  [{ claims: { crc: 1 }, isStored: true }, 'CRC does not match'],
  [{ claims: { crc: 1 } }, 'CRC does not match'],
  [{ claims: { size: 10 } }, 'not the size that it declares'],
  [{ claims: { size: 10 }, isStored: true }, 'not the size that it declares'],
  [{ claims: { offset: 3 } }, 'is damaged'],
])('an entry with %j does not appear', async (damage, message) => {
  const archive = zip([{ name: 'bad', content: 'x'.repeat(1_000_000), ...damage }]);
  expect(await unzip(archive)).toMatchObject({
    result: expect.stringMatching(`"bad" .*${message}`),
    leftovers: [],
  });
});

test('the two headers of an entry may differ in the UTF-8 flag, and in nothing that changes its content', async () => {
  expect((await unzip(readFileSync(casePath('zip/utf8-flag.zip')))).names).toEqual(['notes.txt']);
  // In the first header: the flags, the method and the CRC.
  for (const at of [6, 8, 14]) {
    const archive = zip([GOOD]);
    archive[at] ^= at === 6 ? 8 : 1;
    expect(await unzip(archive)).toMatchObject({
      result: expect.stringContaining('two headers disagree'),
      leftovers: [],
    });
  }
});

test('says which code page it guessed', async () => {
  const source = folder({
    'a.zip': zip([{ name: iconv.encode('отчёт.txt', 'cp866') }]),
    'b.zip': zip([{ name: '世界' }]),
  });
  expect((await cli('unzip', source, folder())).stderr).toMatch(
    /^warning: .*a.zip .* cp\d+ was taken.*--name-encoding\n$/,
  );
  expect((await cli('unzip', source, folder(), '--name-encoding', 'cp866')).stderr).toBe('');
});

test('under a prefix each archive gets a folder, and a bad one holds back no other', async () => {
  const source = folder({ 'a.zip': 'not a zip', 'sub/b.ZIP': zip([GOOD]), 'notes.txt': '' });
  const destination = await cloud.bucket();
  expect(await cli('unzip', source, destination.url('out'))).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('a.zip: not a zip archive'),
  });
  expect(await keysOf(destination)).toEqual(['out/sub/b/good.txt']);
});

test('two archives cannot write one key', async () => {
  const source = folder({ 'a.zip': zip([{ name: 'b/x' }]), 'a/b.zip': zip([{ name: 'x' }]) });
  expect(await cli('unzip', source, folder())).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('also has an entry for "a/b/x"'),
  });
});

test('a broken connection leaves no partial object, and a rerun completes the job', async () => {
  const bucket = await cloud.bucket();
  const content = randomBytes(20_000_000);
  await bucket.write('a.zip', bytesOf(zip([{ name: 'large', content, isStored: true }])));
  cloud.gateway.intercept = async (_call, pass) => {
    const answer = await pass();
    return answer.body!.length > 15_000_000 ? { ...answer, cutAfter: 12_000_000 } : answer;
  };
  expect(await cli('unzip', bucket.url('a.zip'), bucket.url('out'))).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/^error: Cannot read s3:.*a.zip/m),
  });
  expect(await keysOf(bucket)).toEqual(['a.zip']);
  cloud.gateway.intercept = undefined;
  await cliJson('unzip', bucket.url('a.zip'), bucket.url('out'));
  expect((await buffer(bucket.read('out/large'))).equals(content)).toBe(true);
});

test('from store to store, unzip, ingest and logs need no right to write files', async () => {
  const bucket = await cloud.bucket();
  const line = '192.0.2.1 - - [04/Jan/2026:10:00:00 +0000] "GET / HTTP/1.1" 200 1\n';
  await bucket.write('a.zip', zip([{ name: 'a.json', content: JSON.stringify(asff()) }]));
  await bucket.write('logs.zip', zip([{ name: 'access.log', content: line }]));
  const denied = (...args: string[]) => startCli(args, { nodeFlags: NO_FILE_WRITES }).done;
  expect(await denied('unzip', bucket.url('a.zip'), bucket.url('out'))).toMatchObject({ status: 0 });
  expect(
    await denied('ingest', bucket.url('a.zip'), '--lake', bucket.url('lake'), '--company', COMPANY),
  ).toMatchObject({ status: 0 });
  expect(await denied('logs', bucket.url('logs.zip'), '--lake', bucket.url('lake'))).toMatchObject({
    status: 0,
  });
  expect(await readText(bucket, 'out/a.json')).toContain('IAM.1');
  expect((await keysOf(bucket, 'lake/')).filter((key) => key.endsWith('.parquet'))).toHaveLength(3);
  // The same flags do stop a write.
  expect(await denied('unzip', bucket.url('a.zip'), folder())).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('restricted'),
  });
});
