import { createHash } from 'node:crypto';
import { gunzipSync } from 'node:zlib';
import { expect, test } from '@jest/globals';
import { CsvParts } from '../../../lib/results/days/files.js';

test.each([
  [200_000, [200_000]],
  [400_001, [200_000, 200_000, 1]],
])('%i rows make parts of %j, each with a header, however they are batched', async (count, sizes) => {
  const build = async (batch: number) => {
    const parts = new CsvParts(['n']);
    for (let start = 0; start < count; start += batch)
      await parts.add(Array.from({ length: Math.min(batch, count - start) }, (_, n) => [start + n]));
    return parts.finish();
  };
  const parts = await build(70_001);
  const lines = parts.map((part) => gunzipSync(part.gzipped).toString().trimEnd().split('\n'));
  expect(lines.map((own) => [own[0], own.length - 1])).toEqual(sizes.map((size) => ['n', size]));
  expect(lines.at(-1)!.at(-1)).toBe(String(count - 1));
  expect(parts.map(({ rows, sha256 }) => [rows, sha256])).toEqual(
    parts.map(({ gzipped }, index) => [
      sizes[index],
      createHash('sha256').update(gunzipSync(gzipped)).digest('hex'),
    ]),
  );
  const bytes = (own: typeof parts) => Buffer.concat(own.map(({ gzipped }) => gzipped));
  expect(bytes(await build(999)).equals(bytes(parts))).toBe(true);
});
