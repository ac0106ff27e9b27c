import { randomUUID } from 'node:crypto';
import { createReadStream, type Stats } from 'node:fs';
import path from 'node:path';
import { compareText } from '../../collections.js';
import { InputError, messageOf, NotFoundError, propertyOf, ServiceError } from '../../errors.js';
import type { Body, Bytes, ObjectInfo, ObjectStore, PreparedWrite, ReadOptions } from '../object-store.js';
import { hasExited, PROCESS_TAG } from '../processes.js';
import { disk, isAbsence } from './disk.js';

const UNFINISHED_FILE = /^\.hubscore-(\w+)-[\w-]+\.tmp$/;
const READ_CHUNK_BYTES = 256 * 1024;

export class FolderStore implements ObjectStore {
  readonly isLocal = true;
  readonly root: string;
  private readonly sweptFolders = new Set<string>();

  constructor(root: string) {
    this.root = path.resolve(root);
  }

  url(key: string): string {
    const file = path.join(this.root, key);
    if (key.split(path.sep === '/' ? '/' : /[\\/]/).includes('..')) {
      throw new InputError(`"${key}" leads out of ${this.root}`);
    }
    return file;
  }

  async list(prefix: string): Promise<ObjectInfo[]> {
    const folder = prefix.slice(0, prefix.lastIndexOf('/') + 1);
    const objects = await this.attempt('list', folder, () => this.walk(folder, prefix, []));
    return objects.sort((left, right) => compareText(left.key, right.key));
  }

  async folders(prefix: string): Promise<string[]> {
    const entries = await this.attempt('list', prefix, () => this.entries(prefix, prefix));
    return entries
      .filter(({ stats }) => stats.isDirectory())
      .map(({ key }) => key.slice(prefix.length))
      .sort(compareText);
  }

  async stat(key: string): Promise<ObjectInfo | undefined> {
    const stats = await this.attempt('read', key, () => disk.stat(this.url(key)));
    return stats?.isFile() ? describeFile(key, stats) : undefined;
  }

  async *read(key: string, { range }: ReadOptions = {}): Bytes {
    if (range?.length === 0) return;
    const span = range && { start: range.offset, end: range.offset + range.length - 1 };
    try {
      const whole = range ? undefined : await disk.readSmall(this.url(key));
      yield* whole ? [whole] : createReadStream(this.url(key), { ...span, highWaterMark: READ_CHUNK_BYTES });
    } catch (error) {
      throw this.failure('read', key, error);
    }
  }

  async write(key: string, body: Body): Promise<void> {
    await (await this.prepare(key, body)).commit();
  }

  async prepare(key: string, body: Body): Promise<PreparedWrite> {
    const folder = path.dirname(this.url(key));
    const unfinished = path.join(folder, `.hubscore-${PROCESS_TAG}-${randomUUID()}.tmp`);
    let isCommitted = false;
    const discard = async (): Promise<void> => {
      if (!isCommitted) await disk.remove(unfinished);
    };
    const step = (action: () => Promise<void>): Promise<void> =>
      this.attempt('write', key, () =>
        action().catch(async (error: unknown) => {
          await discard();
          throw error;
        }),
      );
    await step(async () => {
      await this.prepareFolder(folder);
      await disk.write(unfinished, body);
    });
    const commit = async (): Promise<void> => {
      await step(() => disk.rename(unfinished, this.url(key)));
      isCommitted = true;
    };
    return { commit, discard };
  }

  async remove(keys: readonly string[]): Promise<void> {
    for (const key of keys) await this.attempt('delete', key, () => disk.remove(this.url(key)));
  }

  /** What killed writers left, and the folders that are then empty, up to the root. It follows no link. */
  async purge(prefix: string): Promise<void> {
    await this.attempt('delete', prefix, async () => {
      for (const { key, stats } of await this.unfollowed(prefix, true)) {
        const writer = UNFINISHED_FILE.exec(path.basename(key))?.[1];
        if (writer !== undefined && hasExited(writer)) await disk.remove(this.url(key));
        const isShared = /^\w*_\w+$/.test(key); // Such as `_locks`, which another writer may be about to use.
        if (stats.isDirectory() && !isShared && (await disk.namesIn(this.url(key))).length === 0)
          await disk.removeFolder(this.url(key));
      }
    });
  }

  /** The links on the way to the keys that start with `prefix`, and among those. */
  async links(prefix: string): Promise<string[]> {
    const found = await this.attempt('list', prefix, () => this.unfollowed(prefix, false));
    return found.filter(({ stats }) => stats.isSymbolicLink()).map(({ key }) => key);
  }

  /** All that is on the way to `prefix` or under it, each folder after its content. */
  private async unfollowed(
    prefix: string,
    withUnfinished: boolean,
    folder = '',
  ): Promise<{ key: string; stats: Stats }[]> {
    const found: { key: string; stats: Stats }[] = [];
    const isLastOnTheWay = !prefix.slice(folder.length).includes('/');
    for (const name of await disk.namesIn(this.url(folder))) {
      const key = folder + name;
      const isWanted =
        key.startsWith(prefix) ||
        prefix.startsWith(`${key}/`) ||
        (withUnfinished && isLastOnTheWay && UNFINISHED_FILE.test(name));
      const stats = isWanted && (await disk.linkStat(this.url(key)));
      if (!stats) continue;
      if (stats.isDirectory()) found.push(...(await this.unfollowed(prefix, withUnfinished, `${key}/`)));
      found.push({ key, stats });
    }
    return found;
  }

  /** Creates the folder, or clears out what killed writers left in it. */
  private async prepareFolder(folder: string): Promise<void> {
    const created = await disk.makeFolder(folder);
    if (!created && !this.sweptFolders.has(folder)) {
      for (const name of await disk.namesIn(folder)) {
        const writer = UNFINISHED_FILE.exec(name)?.[1];
        if (writer !== undefined && hasExited(writer)) await disk.remove(path.join(folder, name));
      }
    }
    this.sweptFolders.add(folder);
  }

  private async walk(folder: string, prefix: string, ancestors: readonly string[]): Promise<ObjectInfo[]> {
    // Links are followed, so a link to a parent folder must not be.
    const real = await disk.realPath(this.url(folder));
    if (real === undefined || ancestors.includes(real)) return [];
    const found: ObjectInfo[][] = [];
    for (const { key, stats } of await this.entries(folder, prefix)) {
      if (stats.isDirectory()) found.push(await this.walk(`${key}/`, prefix, [...ancestors, real]));
      else if (stats.isFile()) found.push([describeFile(key, stats)]);
    }
    return found.flat();
  }

  private async entries(folder: string, prefix: string): Promise<{ key: string; stats: Stats }[]> {
    const found: { key: string; stats: Stats }[] = [];
    for (const name of await disk.namesIn(this.url(folder))) {
      const key = folder + name;
      const stats = key.startsWith(prefix) && !UNFINISHED_FILE.test(name) && (await disk.stat(this.url(key)));
      if (stats) found.push({ key, stats });
    }
    return found;
  }

  private async attempt<T>(verb: string, key: string, action: () => Promise<T>): Promise<T> {
    try {
      return await action();
    } catch (error) {
      throw this.failure(verb, key, error);
    }
  }

  /** An error that is not the file system's came from the body being written, and passes unchanged. */
  private failure(verb: string, key: string, error: unknown): unknown {
    if (propertyOf(error, 'syscall') === undefined) return error;
    const Failure = verb === 'read' && isAbsence(error) ? NotFoundError : ServiceError;
    return new Failure(`Cannot ${verb} ${this.url(key)}: ${messageOf(error)}`, { cause: error });
  }
}

function describeFile(key: string, { size, mtime, mtimeMs }: Stats): ObjectInfo {
  return { key, size, modified: mtime, version: `${size}-${mtimeMs}` };
}
