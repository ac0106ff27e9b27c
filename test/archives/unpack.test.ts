import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { text } from 'node:stream/consumers';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from '@jest/globals';
import { compress } from '@structured-world/structured-zstd';
import fc from 'fast-check';
import iconv from 'iconv-lite';
import { unpack } from '../../lib/archives/unpack.js';
import { memoryFile } from '../support/files.js';
import { tar } from '../support/tar.js';
import { casePath } from '../support/tools.js';
import { zip } from '../support/zip.js';

async function contents(content: string | Uint8Array, sizes?: number[]) {
  const found: Record<string, string> = {};
  for await (const each of unpack(memoryFile(content, 'a', sizes)))
    found[each.source.name] =
      each.kind === 'text' ? await text(each.bytes) : each.kind === 'binary' ? each.description : each.kind;
  return found;
}
const packed = (name: string) => readFileSync(casePath(`containers/${name}`));
const part = (n: number) =>
  Array.from({ length: 40_000 }, (_, line) => `line ${line % 100} of part ${n}\n`).join('');
const noise = (length: number, seed = '') =>
  createHash('shake256', { outputLength: length }).update(seed).digest();

describe.each([
  ['zst', 'zstd'],
  ['xz', 'xz'],
  ['bz2', 'bzip2'],
])('%s', (extension, name) => {
  const first = packed(`part1.${extension}`);
  const second = packed(`part2.${extension}`);
  const damaged = `a: the ${name} data is damaged or cut off`;

  test.each([1, 7, 65_536])('files joined end to end are read whole, in chunks of %i', async (size) => {
    const { a } = await contents(Buffer.concat([first, second, Buffer.alloc(8), first]), [size]);
    expect(a === part(1) + part(2) + part(1)).toBe(true);
  });

  test('a file that is cut off, has a bit changed or has something after it is an error', async () => {
    const whole = Buffer.concat([first, second]);
    for (const length of [20, first.length - 1, first.length - 4, first.length + 2, whole.length - 3])
      await expect(contents(whole.subarray(0, length))).rejects.toThrow(damaged);
    for (const at of [first.length >> 1, first.length + (second.length >> 1)])
      await expect(contents(whole.map((byte, index) => (index === at ? byte ^ 4 : byte)))).rejects.toThrow(
        damaged,
      );
    await expect(
      contents(Buffer.concat([first, Buffer.from('and more than a header of it')])),
    ).rejects.toThrow(damaged);
  });
});

test.each(['short.xz', 'part1.xz', 'part1.zst', 'part1.bz2', 'nested.tar.xz'])(
  '%s may be left after its head',
  async (name) => {
    for await (const each of unpack(memoryFile(packed(name), 'a'))) {
      expect(each).toMatchObject({ kind: 'text' });
      break;
    }
  },
);

test('zstd: skippable frames are stepped over, and stored data is checked too', async () => {
  const content = noise(150_000).toString('base64');
  const frame = Buffer.from(await compress(Buffer.from(content), -5, true));
  expect(await contents(Buffer.concat([Buffer.from('502a4d18020000000102', 'hex'), frame]))).toEqual({
    a: content,
  });
  frame[1000] ^= 1;
  await expect(contents(frame)).rejects.toThrow('checksum');
});

test.each([
  ['sha256.xz', 'needs SHA-256'],
  ['long.zst', 'needs a window that is not supported'],
])('%s, which the decoder cannot read, is not called damaged', (name, message) =>
  expect(contents(packed(name))).rejects.toThrow(message),
);

describe('zip', () => {
  test('joined to another is refused, since only the last would be read', () =>
    expect(
      contents(Buffer.concat([zip([{ name: 'b', content: '1' }]), zip([{ name: 'c', content: 'longer' }])])),
    ).rejects.toThrow('several zip archives'));

  test('has no hidden file where a Big5 name ends in the byte of a backslash', async () => {
    const archive = zip([{ name: iconv.encode('成功.json', 'big5'), content: '1' }, { name: 'b/.json' }]);
    expect(Object.values(await contents(archive))).toEqual(['1']);
  });
});

describe('tar', () => {
  test('may hold compressed files, also of its own kind', async () => {
    const found = await contents(packed('nested.tar.xz'));
    expect(
      Object.entries(found).map(([name, content]) => [name, content === part(Number(/\d/.exec(name)![0]))]),
    ).toEqual(['part1.xz', 'part2.xz', 'part1.zst', 'part2.bz2'].map((name) => [`a/${name}`, true]));
  });

  test.each([100, 65_536])(
    'gives its files and names its links, but no hidden ones, in chunks of %i',
    async (size) => {
      const long = `${'長い'.repeat(60)}/b`;
      const archive = await tar([
        { name: './', type: 'directory' },
        { name: './one', content: '1' },
        { name: '._one', content: 'x'.repeat(100_000) },
        { name: 'link', type: 'symlink', linkname: 'one' },
        { name: 'noise', content: noise(100_000) },
        { name: 'empty' },
        { name: long, content: zip([{ name: 'c.gz', content: gzipSync('2') }]) },
      ]);
      expect(await contents(gzipSync(archive), [size])).toEqual({
        'a/one': '1',
        'a/link': 'link',
        'a/noise': 'binary data',
        'a/empty': '',
        [`a/${long}/c.gz`]: '2',
      });
    },
  );

  test.each(['v7.tar.gz', 'labelled-incremental.tar.gz'])('is read in the form of %s', async (name) =>
    expect(await contents(packed(name))).toEqual({ 'a/logs/one': '1\n' }),
  );

  test('cut off anywhere, also between two entries, is an error', async () => {
    const archive = await tar([
      { name: 'b', content: 'b'.repeat(20_000) },
      { name: 'c', content: 'c' },
    ]);
    for (const length of [512, 700, 19_000, 20_992, 21_100, 22_016])
      await expect(contents(archive.subarray(0, length))).rejects.toThrow(
        'a: the tar data is damaged or cut off',
      );
    await expect(contents(gzipSync(archive).subarray(0, -2))).rejects.toThrow('a: the gzip data is damaged');
  });

  test('with two entries of one name, or nested too deeply, is refused', async () => {
    await expect(contents(await tar([{ name: 'b' }, { name: './b' }]))).rejects.toThrow(
      'two entries are named "b"',
    );
    let content: Buffer = Buffer.from('x');
    for (let depth = 0; depth < 5; depth++) content = await tar([{ name: 'b', content }]);
    await expect(contents(content)).rejects.toThrow('nested too deeply');
  });

  test('that declares more than the limit is refused before it is read', async () => {
    const archive = await tar([{ name: 'b', pax: { size: '300000000000' } }]);
    await expect(contents(archive)).rejects.toThrow('expands to more than the limit');
  });
});

describe('binary data', () => {
  test('is told from text, whatever it starts with', async () => {
    for (let seed = 0; seed < 300; seed++) {
      const start = Buffer.from([[], [2, 0], [0, 2], [0x7b]][seed % 4]);
      expect(await contents(Buffer.concat([start, noise(3000, String(seed))]))).toEqual({ a: 'binary data' });
    }
  });

  test('is named where its kind is known', async () =>
    expect(await contents(Buffer.from('377abcaf271c0004', 'hex'))).toEqual({
      a: 'binary data (a 7z archive)',
    }));

  test.each([
    '\0'.repeat(3000) + 'a line\n',
    '\x1b[32mweb |\x1b[0m "\x16\x03\x01" is what a client sent, in a line of usual length. '.padEnd(150),
    '表示\r\n\t',
  ])('is not %#', async (content) => expect(await contents(content)).toEqual({ a: content }));
});

describe('CloudWatch Logs', () => {
  const events = (messages: string[]) =>
    messages.map((message, id) => ({ id: String(id), timestamp: 1, message }));
  const record = (messages: string[], messageType = 'DATA_MESSAGE') =>
    gzipSync(JSON.stringify({ messageType, owner: '1', logGroup: 'g', logEvents: events(messages) }));
  const control = record(
    ['CWL CONTROL MESSAGE: Checking health of destination Firehose.'],
    'CONTROL_MESSAGE',
  );
  const answer = (messages: string[]) =>
    JSON.stringify({ events: events(messages), searchedLogStreams: [] }, null, 4);
  const FORMS: ((messages: string[]) => string | Buffer)[] = [
    (messages) => Buffer.concat([control, ...messages.map((message) => record([message]))]),
    (messages) => gzipSync(record(messages.map((message) => `${message}\n`))),
    (messages) => answer([]) + answer(messages),
    (messages) => Buffer.from(`\uFEFF${answer(messages)}`, 'utf16le'),
    (messages) => messages.map((message) => `2026-03-01T06:00:00.000Z ${message}\n`).join(''),
  ];

  test('gives the messages, in any form and chunking', () =>
    fc.assert(
      fc.asyncProperty(
        fc.array(fc.string({ unit: fc.constantFrom(...'a "\\{}語'), minLength: 1 }), { minLength: 1 }),
        fc.constantFrom(...FORMS),
        fc.array(fc.integer({ min: 1, max: 60 }), { minLength: 1 }),
        async (some, form, sizes) => {
          // Past the head, which arrives in one piece.
          const messages = ['x'.repeat(16_400), ...some];
          expect(await contents(form(messages), sizes)).toEqual({ a: `${messages.join('\n')}\n` });
        },
      ),
      { numRuns: 60 },
    ));

  test.each([
    [answer(['a', 'b']).slice(0, -60), 'the JSON is cut off'],
    [`${answer(['a'])}{"Findings":[]}`, 'a CloudWatch Logs record has no events'],
    ['{"events":[{"message":"a"},{"id":"1"}]}', 'a log event has no message'],
  ])('loses nothing in silence: %#', (content, message) =>
    expect(contents(content)).rejects.toThrow(message),
  );

  test('other JSON with events is left alone', async () => {
    const content = '{"events":[{"id":"1","detail":{"message":"a"}}]}';
    expect(await contents(content)).toEqual({ a: content });
  });
});
