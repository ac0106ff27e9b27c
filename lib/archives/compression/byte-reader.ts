import { asBuffer } from '../../storage/content/text.js';
import type { Bytes } from '../../storage/object-store.js';

/** Takes a stream apart in pieces of the reader's choosing. */
export class ByteReader {
  private readonly chunks: AsyncIterator<Uint8Array>;
  private held: Buffer = Buffer.alloc(0);

  constructor(source: Bytes) {
    this.chunks = source[Symbol.asyncIterator]();
  }

  /** What comes next: at least this many bytes, if there are that many. */
  async ahead(length: number): Promise<Buffer> {
    const parts = [this.held];
    for (let size = this.held.length; size < length;) {
      const next = await this.chunks.next();
      if (next.done === true) break;
      parts.push(asBuffer(next.value));
      size += next.value.length;
    }
    if (parts.length > 1) this.held = Buffer.concat(parts);
    return this.held;
  }

  async take(length: number): Promise<Buffer> {
    const bytes = await this.ahead(length);
    if (bytes.length < length) throw new Error('it ends too early');
    this.held = bytes.subarray(length);
    return bytes.subarray(0, length);
  }

  /** Steps over the zeros that pad a stream, and says whether anything follows them. */
  async hasMore(): Promise<boolean> {
    for (let bytes = await this.ahead(1); bytes.length > 0; bytes = await this.ahead(1)) {
      const start = bytes.findIndex(Boolean);
      await this.take(start === -1 ? bytes.length : start);
      if (start !== -1) return true;
    }
    return false;
  }

  async close(): Promise<void> {
    await this.chunks.return?.();
  }
}
