import { InputError, NotFoundError } from '../../errors.js';
import type { Bytes, ObjectStore } from '../../storage/object-store.js';
import { plainKey } from '../days/parts.js';

const LARGEST_FILE = 1024 * 1024;
const ALL_FILES = 8 * 1024 * 1024;

/** Reads records and parts whose folders were not listed. Small ones are kept, so that a second reading makes no call. */
export class KeptFiles {
  private readonly kept: Map<string, Uint8Array>;
  private size = 0;

  constructor(
    private readonly store: ObjectStore,
    known: Iterable<[string, Uint8Array]> = [],
  ) {
    this.kept = new Map(known);
  }

  /** Undefined unless it is small, and has been read to its end. */
  get(key: string): Uint8Array | undefined {
    return this.kept.get(key);
  }

  async *read(key: string, source = (): Bytes => this.store.read(key)): Bytes {
    const kept = this.kept.get(key);
    if (kept) {
      yield kept;
      return;
    }
    const chunks: Uint8Array[] = [];
    let size = 0;
    for await (const chunk of source()) {
      size += chunk.length;
      if (size <= LARGEST_FILE) chunks.push(chunk);
      yield chunk;
    }
    if (size > LARGEST_FILE || this.size + size > ALL_FILES) return;
    this.kept.set(key, Buffer.concat(chunks));
    this.size += size;
  }

  readPart(key: string): Bytes {
    return this.read(key, () => this.packedOrPlain(key));
  }

  private async *packedOrPlain(key: string): Bytes {
    for (const each of [key, plainKey(key) === key ? `${key}.gz` : plainKey(key)]) {
      try {
        yield* this.store.read(each);
        return;
      } catch (error) {
        if (!(error instanceof NotFoundError)) throw error;
      }
    }
    throw new InputError(`${this.store.url(key)} is missing`);
  }
}
