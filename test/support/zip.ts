import { buffer } from 'node:stream/consumers';
import { crc32, deflateRawSync } from 'node:zlib';
import type { ObjectStore } from '../../lib/storage/object-store.js';

export interface TestEntry {
  name: string | Buffer;
  content?: string | Buffer;
  isStored?: boolean;
  /** What the headers claim, where a test wants them to lie. */
  claims?: Partial<Record<'flags' | 'method' | 'crc' | 'size' | 'offset' | 'mode', number>>;
}

const fields = (...values: [bytes: number, value: number][]) =>
  Buffer.concat(values.map(([bytes, value]) => Buffer.from(new Uint32Array([value]).buffer, 0, bytes)));

/** A zip archive, written by hand because no library will write a bad one. */
export function zip(entries: TestEntry[]) {
  const bodies: Buffer[] = [];
  const directory: Buffer[] = [];
  let offset = 0;
  for (const { name: spelling, content = '', isStored, claims = {} } of entries) {
    const name = Buffer.from(spelling);
    const plain = Buffer.from(content);
    const packed = isStored ? plain : deflateRawSync(plain);
    const shared = fields(
      [2, 20],
      [2, claims.flags ?? 0],
      [2, claims.method ?? (isStored ? 0 : 8)],
      [2, 0],
      [2, 33],
      [4, claims.crc ?? crc32(plain)],
      [4, packed.length],
      [4, claims.size ?? plain.length],
      [2, name.length],
      [2, 0],
    );
    const place = fields(
      [2, 0],
      [2, 0],
      [2, 0],
      [2, 0],
      [2, claims.mode ?? 0o100644],
      [4, claims.offset ?? offset],
    );
    directory.push(fields([4, 0x02014b50], [2, 0x0314]), shared, place, name);
    bodies.push(fields([4, 0x04034b50]), shared, name, packed);
    offset += 30 + name.length + packed.length;
  }
  const index = Buffer.concat(directory);
  const end = fields(
    [4, 0x06054b50],
    [4, 0],
    [2, entries.length],
    [2, entries.length],
    [4, index.length],
    [4, offset],
    [2, 0],
  );
  return Buffer.concat([...bodies, index, end]);
}

/** Of all that a store holds. */
export async function zipOf(store: ObjectStore) {
  const files = await store.list('');
  return zip(
    await Promise.all(files.map(async ({ key }) => ({ name: key, content: await buffer(store.read(key)) }))),
  );
}
