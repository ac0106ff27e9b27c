import pMap from 'p-map';
import { z } from 'zod';
import { ThrottledError } from '../../errors.js';
import { findJson, readJson, writeJson } from '../../storage/content/json.js';
import type { ObjectStore } from '../../storage/object-store.js';

const READS_AT_ONCE = 32;

const entrySchema = z.object({ version: z.literal(1), value: z.unknown() }).transform(({ value }) => value);

/** What the states of one run tell each other, kept in a store because thousands of entries would not fit a payload. */
export class Ledger {
  constructor(
    private readonly store: ObjectStore,
    private readonly runId: string,
  ) {}

  url(name: string): string {
    return this.store.url(this.key(name));
  }

  write(name: string, value: unknown): Promise<void> {
    const entry = { version: 1, value };
    return writeJson(this.store, this.key(name), entry);
  }

  read<T>(name: string, schema: z.ZodType<T>): Promise<T> {
    return readJson(this.store, this.key(name), entrySchema.pipe(schema));
  }

  find<T>(name: string, schema: z.ZodType<T>): Promise<T | undefined> {
    return findJson(this.store, this.key(name), entrySchema.pipe(schema));
  }

  /** Every entry in a folder. One that cannot be read is replaced, and leaves the others whole. */
  async readAll<T>(
    folder: string,
    schema: z.ZodType<T>,
    instead: (name: string, error: unknown) => T,
  ): Promise<T[]> {
    const prefix = this.key(folder);
    const names = (await this.store.list(prefix)).map(({ key }) => key.slice(prefix.length));
    const read = (name: string): Promise<T> =>
      this.read(folder + name, schema).catch((error: unknown) => {
        if (error instanceof ThrottledError) throw error; // The state machine tries again.
        return instead(name, error);
      });
    return pMap(names, read, { concurrency: READS_AT_ONCE });
  }

  private key(name: string): string {
    return `${this.runId}/${name}`;
  }
}
