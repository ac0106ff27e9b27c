import { ContentChecksum, createDecompressStream } from '@structured-world/structured-zstd';
import { InputError, messageOf } from '../../errors.js';
import type { Bytes } from '../../storage/object-store.js';
import { ByteReader } from './byte-reader.js';

const SKIPPABLE_MAGIC = 0x184d2a5;
const REPEATED_BYTE_BLOCK = 1;

/** The decoder reads one frame and ignores the rest, so each frame gets its own. */
export async function* unzstd(source: Bytes, name: string): Bytes {
  const reader = new ByteReader(source);
  try {
    while (await reader.hasMore()) {
      const magic = await reader.take(4);
      if (magic.readUInt32LE() >>> 4 === SKIPPABLE_MAGIC)
        await reader.take((await reader.take(4)).readUInt32LE());
      else yield* decodeFrame(magic, reader);
    }
  } catch (error) {
    if (!messageOf(error).includes('WindowSizeTooBig')) throw error;
    throw new InputError(
      `${name}: the zstd data needs a window that is not supported, as --long gives; extract it first`,
    );
  } finally {
    await reader.close();
  }
}

async function* decodeFrame(magic: Buffer, reader: ByteReader): Bytes {
  const decoder = await createDecompressStream(ContentChecksum.Verify);
  try {
    yield decoder.push(magic);
    for await (const piece of piecesOfFrame(reader)) yield decoder.push(piece);
    yield decoder.finish();
  } finally {
    decoder.free();
  }
}

/** The header, each block and the checksum, as RFC 8878 lays them out. No block expands past 128 KB. */
async function* piecesOfFrame(reader: ByteReader): Bytes {
  const flags = (await reader.ahead(1))[0] ?? 0;
  const hasWindow = (flags & 0x20) === 0;
  const dictionaryBytes = [0, 1, 2, 4][flags & 3] ?? 0;
  const sizeBytes = [hasWindow ? 0 : 1, 2, 4, 8][flags >> 6] ?? 0;
  yield await reader.take(1 + Number(hasWindow) + dictionaryBytes + sizeBytes);
  for (let isLast = false; !isLast;) {
    const start = await reader.take(3);
    const header = start.readUIntLE(0, 3);
    const length = ((header >> 1) & 3) === REPEATED_BYTE_BLOCK ? 1 : header >> 3;
    isLast = (header & 1) === 1;
    yield Buffer.concat([start, await reader.take(length)]);
  }
  if (flags & 0x04) yield await reader.take(4);
}
