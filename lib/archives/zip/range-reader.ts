import { buffer } from 'node:stream/consumers';
import { type CreateReadableOptions, Reader } from '@zip.js/zip.js';
import type { InputFile } from '../../storage/input-file.js';

const BLOCK_BYTES = 256 * 1024;

/** Gives zip.js a file through range requests: one per large entry, and one per block of small ones. */
export class RangeReader extends Reader<InputFile> {
  private block = { offset: 0, length: 0, bytes: Promise.resolve<Uint8Array>(new Uint8Array()) };

  constructor(private readonly file: InputFile) {
    super(file);
    this.size = file.size;
  }

  override async readUint8Array(offset: number, wanted: number): Promise<Uint8Array> {
    const length = Math.min(wanted, this.size - offset);
    if (length <= 0) return new Uint8Array();
    if (offset < this.block.offset || offset + length > this.block.offset + this.block.length) {
      const range = { offset, length: Math.min(Math.max(length, BLOCK_BYTES), this.size - offset) };
      this.block = { ...range, bytes: buffer(this.file.read(range)) };
    }
    const start = offset - this.block.offset;
    return new Uint8Array((await this.block.bytes).subarray(start, start + length));
  }

  override createReadable(options: CreateReadableOptions = {}): ReadableStream<Uint8Array> {
    const { offset = 0, size = this.size - offset } = options;
    if (size <= BLOCK_BYTES) return super.createReadable(options);
    const chunks = this.file.read({ offset, length: size })[Symbol.asyncIterator]();
    return new ReadableStream({
      async pull(controller): Promise<void> {
        const next = await chunks.next();
        if (next.done === true) controller.close();
        else controller.enqueue(next.value);
      },
      async cancel(): Promise<void> {
        await chunks.return?.();
      },
    });
  }
}
