import { once } from 'node:events';
import { buffer } from 'node:stream/consumers';
import { createGzip, gunzipSync, type Gzip, gzipSync } from 'node:zlib';
import type { Bytes } from '../object-store.js';
import { bytesOf, gunzip } from './streams.js';

const OPTIONS = { level: 4 };
/** Up to this size, setting up a zlib stream costs more than the work itself. */
const SMALL_BYTES = 128 * 1024;
const SMALL_GZIPPED_BYTES = 8 * 1024;

/** Compresses into memory. The same pieces give the same bytes. */
export class GzipBuffer {
  private held: Buffer = Buffer.alloc(0);
  private stream?: { gzip: Gzip; gzipped: Promise<Buffer> };

  async add(piece: Buffer): Promise<void> {
    const bytes = this.held.length > 0 ? Buffer.concat([this.held, piece]) : piece;
    if (this.stream === undefined && bytes.length <= SMALL_BYTES) {
      this.held = bytes;
      return;
    }
    this.held = Buffer.alloc(0);
    if (this.stream === undefined) {
      const gzip = createGzip(OPTIONS);
      this.stream = { gzip, gzipped: buffer(gzip) };
    }
    if (!this.stream.gzip.write(bytes)) await once(this.stream.gzip, 'drain');
  }

  async finish(): Promise<Buffer> {
    if (this.stream === undefined) return gzipSync(this.held, OPTIONS);
    this.stream.gzip.end();
    return this.stream.gzipped;
  }
}

/** What a `GzipBuffer` was given. */
export function gunzipBuffer(gzipped: Buffer): Bytes {
  return gzipped.length <= SMALL_GZIPPED_BYTES
    ? bytesOf(gunzipSync(gzipped))
    : gunzip(bytesOf(gzipped), 'the result');
}
