// A small company's day is some eighty calls to the file system. Handing one to Node's thread pool costs several
// times what the call does, so the quick ones block.
import {
  lstatSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  realpathSync,
  renameSync,
  rmdirSync,
  type Stats,
  statSync,
  unlinkSync,
  writeFileSync,
} from 'node:fs';
import { rename, writeFile } from 'node:fs/promises';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { propertyOf } from '../../errors.js';
import type { Body } from '../object-store.js';

const LARGEST_QUICK_FILE = 256 * 1024;
/** On a slow disk, a long row of calls must not keep a lock from being renewed or Ctrl-C from being heard. */
const LONGEST_BLOCK_MS = 20;

/** What `FolderStore` asks of the file system. A path that is missing is no error, except to read or write. */
export const disk = {
  stat: (path: string): Promise<Stats | undefined> => ifPresent(() => statOf(path)),
  realPath: (path: string): Promise<string | undefined> =>
    ifPresent(() => statOf(path) && realpathSync.native(path)),
  namesIn: async (folder: string): Promise<string[]> => (await ifPresent(() => readdirSync(folder))) ?? [],
  /** Undefined unless it is a small file. */
  readSmall: (file: string): Promise<Buffer | undefined> =>
    quickly(() => {
      const stats = statSync(file);
      return stats.isFile() && stats.size > 0 && stats.size <= LARGEST_QUICK_FILE
        ? readFileSync(file)
        : undefined;
    }),
  /** Returns whether it is new. */
  makeFolder: (folder: string): Promise<boolean> =>
    quickly(() => mkdirSync(folder, { recursive: true }) !== undefined),
  write: (file: string, body: Body): Promise<void> =>
    (typeof body === 'string' || body instanceof Uint8Array) && body.length <= LARGEST_QUICK_FILE
      ? quickly(() => writeFileSync(file, body))
      : writeFile(file, body),
  // Before it replaces a file, ext4 writes the new one out, which is not quick.
  rename: async (from: string, to: string): Promise<void> =>
    statOf(to) ? rename(from, to) : quickly(() => renameSync(from, to)),
  /** Of the path itself, not of where it may lead. */
  linkStat: (path: string): Promise<Stats | undefined> => ifPresent(() => lstatSync(path)),
  removeFolder: (folder: string): Promise<void> => ifPresent(() => rmdirSync(folder)),
  remove: (file: string): Promise<void> => ifPresent(() => unlinkSync(file)),
};

/** Unlike the other calls, this can say that a path is missing without the cost of an error. */
function statOf(path: string): Stats | undefined {
  return statSync(path, { throwIfNoEntry: false });
}

let lastTurnAt = 0;

async function quickly<T>(call: () => T): Promise<T> {
  if (performance.now() - lastTurnAt > LONGEST_BLOCK_MS) {
    await nextTurn();
    lastTurnAt = performance.now();
  }
  return call();
}

async function ifPresent<T>(call: () => T): Promise<T | undefined> {
  try {
    return await quickly(call);
  } catch (error) {
    if (isAbsence(error)) return undefined;
    throw error;
  }
}

export function isAbsence(error: unknown): boolean {
  const code = propertyOf(error, 'code');
  return code === 'ENOENT' || code === 'ENOTDIR';
}
