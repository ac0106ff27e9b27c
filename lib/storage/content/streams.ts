import { pipeline, Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { constants, createGunzip, createGzip, type Gunzip, gunzipSync } from 'node:zlib';
import { InputError, messageOf, propertyOf } from '../../errors.js';
import type { Bytes } from '../object-store.js';

const ZLIB_CHUNK_BYTES = 256 * 1024;

export function bytesOf(content: Uint8Array | readonly Uint8Array[]): Bytes {
  return Readable.from(content instanceof Uint8Array ? [content] : content);
}

export interface Peeked {
  /** At least as many bytes as were asked for, if there are that many. */
  readonly head: Buffer;
  /** The whole stream, from its start. */
  readonly bytes: Bytes;
  /** Lets go of the file or connection, for a caller that may not read to the end. */
  readonly close: () => Promise<unknown>;
}

export async function peek(source: Bytes, length: number): Promise<Peeked> {
  const iterator = source[Symbol.asyncIterator]();
  const chunks: Uint8Array[] = [];
  for (let size = 0; size < length;) {
    const next = await iterator.next();
    if (next.done === true) break;
    chunks.push(next.value);
    size += next.value.length;
  }
  const head = Buffer.concat(chunks);
  const close = async (): Promise<unknown> => iterator.return?.();
  async function* whole(): Bytes {
    try {
      yield head;
      for (let next = await iterator.next(); next.done !== true; next = await iterator.next()) {
        yield next.value;
      }
    } finally {
      await close();
    }
  }
  return { head, bytes: whole(), close };
}

/** At least this many bytes, if there are that many, as text. */
export async function startOfStream(source: Bytes, length: number): Promise<string> {
  const { head, close } = await peek(source, length);
  await close();
  return head.toString();
}

/** The text in the first few bytes of a gzip file, or none if they are damaged. */
export async function startOfGzip(start: Bytes): Promise<string> {
  const gzipped = await buffer(start);
  try {
    return gunzipSync(gzipped, { finishFlush: constants.Z_SYNC_FLUSH }).toString();
  } catch {
    return '';
  }
}

function isGzip(head: Uint8Array): boolean {
  return head[0] === 0x1f && head[1] === 0x8b;
}

export function gzip(source: AsyncIterable<string>): Bytes {
  // A failure on either side destroys the transform with it, so whoever reads from it is told.
  return pipeline(source, createGzip(), () => undefined);
}

/** Reads every member of a gzip stream. `name` is for the error. */
export async function* gunzip(source: Bytes, name: string): Bytes {
  const damaged = (cause: string): InputError =>
    new InputError(`${name}: the gzip data is damaged or cut off (${cause})`);
  const inflater = createGunzip({ chunkSize: ZLIB_CHUNK_BYTES });
  const feeding = feed(source, inflater);
  feeding.catch((error: unknown) =>
    inflater.destroy(error instanceof Error ? error : new Error(messageOf(error))),
  );
  try {
    yield* inflater;
    if (!(await feeding)) throw damaged('more data follows a run of zero bytes');
  } catch (error) {
    throw String(propertyOf(error, 'code')).startsWith('Z_') ? damaged(messageOf(error)) : error;
  }
}

export async function* gunzipIfNeeded(source: Bytes, name: string): Bytes {
  const { head, bytes } = await peek(source, 2);
  yield* isGzip(head) ? gunzip(bytes, name) : bytes;
}

/** zlib takes a zero byte after a member for the end, and says nothing. Returns false if that left data unread. */
async function feed(source: Bytes, inflater: Gunzip): Promise<boolean> {
  let stopWaiting = (): void => undefined;
  inflater.once('close', () => stopWaiting());
  let fed = 0;
  for await (const chunk of source) {
    if (inflater.bytesWritten === fed) {
      if (inflater.destroyed) return false;
      await new Promise<void>((resolve) => {
        stopWaiting = resolve;
        inflater.write(chunk, () => resolve());
      });
    }
    if (chunk.subarray(Math.max(inflater.bytesWritten - fed, 0)).some(Boolean)) return false;
    fed += chunk.length;
  }
  inflater.end();
  return true;
}
