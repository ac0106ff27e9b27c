export interface ObjectInfo {
  readonly key: string;
  readonly size: number;
  readonly modified: Date;
  /** Changes whenever the content may have. */
  readonly version: string;
}

export interface ByteRange {
  readonly offset: number;
  readonly length: number;
}

export type Bytes = AsyncIterable<Uint8Array>;
export type Body = string | Uint8Array | Bytes;

export interface ReadOptions {
  readonly range?: ByteRange;
}

export interface WriteOptions {
  /** The length of a streamed body, where known. Large objects need larger upload parts. */
  readonly size?: number;
  /** For a store that serves its objects to browsers. */
  readonly contentType?: string;
}

/** A write that has all the room it needs, and has not changed its key yet. */
export interface PreparedWrite {
  commit(): Promise<void>;
  /** Does nothing after a commit. */
  discard(): Promise<void>;
}

/** Objects under one root, by `/`-separated key. */
export interface ObjectStore {
  /** Whether the objects are files on this machine. */
  readonly isLocal: boolean;
  /** Where a key lives, as a user would write it. Never holds a secret. */
  url(key: string): string;
  /** Every object whose key starts with `prefix`. */
  list(prefix: string): Promise<ObjectInfo[]>;
  /** The names of the folders directly under `prefix`, which is empty or ends in `/`. */
  folders(prefix: string): Promise<string[]>;
  stat(key: string): Promise<ObjectInfo | undefined>;
  /** Throws a `NotFoundError` if there is no such object. */
  read(key: string, options?: ReadOptions): Bytes;
  /** All or nothing: if the body throws, the key stays as it was. */
  write(key: string, body: Body, options?: WriteOptions): Promise<void>;
  /** For a write that must not start a change which a full disk would leave half done. */
  prepare(key: string, body: Body): Promise<PreparedWrite>;
  /** Keys that do not exist are ignored. */
  remove(keys: readonly string[]): Promise<void>;
  /** Removes what is left under `prefix` of objects that were deleted or replaced, such as old versions. */
  purge(prefix: string): Promise<void>;
}

/** How a store that cannot fill up prepares a write. */
export function deferredWrite(store: ObjectStore, key: string, body: Body): Promise<PreparedWrite> {
  return Promise.resolve({ commit: () => store.write(key, body), discard: () => Promise.resolve() });
}
