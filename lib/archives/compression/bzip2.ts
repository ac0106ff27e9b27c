import bitIterator from 'unbzip2-stream/lib/bit_iterator.js';
import bzip2 from 'unbzip2-stream/lib/bzip2.js';
import type { Bytes } from '../../storage/object-store.js';
import { ByteReader } from './byte-reader.js';

/** 900,000 bytes that do not compress, with their tables. */
const LONGEST_BLOCK_BYTES = 1_000_000;
const CHUNK_BYTES = 256 * 1024;

/** A block at a time. The package's own stream expands a megabyte of input at once, however large that gets. */
export async function* bunzip2(source: Bytes): Bytes {
  const reader = new ByteReader(source);
  try {
    while (await reader.hasMore()) yield* decodeStream(reader);
  } finally {
    await reader.close();
  }
}

async function* decodeStream(reader: ByteReader): Bytes {
  // The decoder cannot wait for input, so a whole block lies ready before it is called.
  let ready = await reader.ahead(LONGEST_BLOCK_BYTES);
  let given = 0;
  let taken = 0;
  const bits = bitIterator(() => {
    const bytes = ready.subarray(given - taken);
    if (bytes.length === 0) throw new Error('it ends too early');
    given += bytes.length;
    return bytes;
  });
  const work = new Int32Array(bzip2.header(bits) * 100_000);
  for (let checksum: number | null = 0; checksum !== null;) {
    const output = new Output();
    checksum = bzip2.decompress(bits, output.write, work, work.length, checksum);
    yield* output.chunks();
    await reader.take(bits.bytesRead - taken);
    taken = bits.bytesRead;
    ready = await reader.ahead(LONGEST_BLOCK_BYTES);
  }
}

class Output {
  private readonly full: Buffer[] = [];
  private chunk = Buffer.allocUnsafe(CHUNK_BYTES);
  private length = 0;

  readonly write = (byte: number): void => {
    this.chunk[this.length++] = byte;
    if (this.length < CHUNK_BYTES) return;
    this.full.push(this.chunk);
    this.chunk = Buffer.allocUnsafe(CHUNK_BYTES);
    this.length = 0;
  };

  chunks(): Buffer[] {
    return [...this.full, this.chunk.subarray(0, this.length)];
  }
}
