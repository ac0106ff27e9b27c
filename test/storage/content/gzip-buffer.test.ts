import { createHash } from 'node:crypto';
import { buffer } from 'node:stream/consumers';
import { gunzipSync, gzipSync } from 'node:zlib';
import { expect, test } from '@jest/globals';
import { gunzipBuffer, GzipBuffer } from '../../../lib/storage/content/gzip-buffer.js';
import { bytesOf, startOfGzip } from '../../../lib/storage/content/streams.js';

const noise = (length: number) =>
  createHash('shake256', { outputLength: length }).update(String(length)).digest();

test.each([[[]], [[0]], [[10, 20]], [[131_072]], [[131_072, 1, 0, 5]], [[300_000, 7]]])(
  'pieces of %j bytes read back whole',
  async (sizes) => {
    const file = new GzipBuffer();
    const pieces = sizes.map(noise);
    for (const piece of pieces) await file.add(piece);
    const gzipped = await file.finish();
    for (const content of [gunzipSync(gzipped), await buffer(gunzipBuffer(gzipped))])
      expect(content.equals(Buffer.concat(pieces))).toBe(true);
  },
);

test('the start of a gzip file can be read without the rest, and damage reads as nothing', async () => {
  const text = noise(5_000).toString('hex');
  expect(await startOfGzip(bytesOf(gzipSync(text).subarray(0, 1024)))).toContain(text.slice(0, 500));
  for (const start of ['', 'no gzip']) expect(await startOfGzip(bytesOf(Buffer.from(start)))).toBe('');
});
