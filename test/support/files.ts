import { cpSync, mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { buffer } from 'node:stream/consumers';
import { gunzipSync } from 'node:zlib';
import { afterAll } from '@jest/globals';
import type { InputFile } from '../../lib/storage/input-file.js';
import type { ObjectStore } from '../../lib/storage/object-store.js';
import { FolderStore } from '../../lib/storage/stores/folder-store.js';

const root = realpathSync(mkdtempSync(path.join(tmpdir(), 'hubscore-test-')));
afterAll(() => rmSync(root, { recursive: true, force: true }));

/** A new folder with these files, removed after the test file. */
export function folder(files: Record<string, string | Uint8Array> = {}) {
  const created = mkdtempSync(path.join(root, 'f'));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(path.dirname(path.join(created, name)), { recursive: true });
    writeFileSync(path.join(created, name), content);
  }
  return created;
}

export function copyOf(source: string) {
  const copy = folder();
  cpSync(source, copy, { recursive: true });
  return copy;
}

export async function copyObjects(from: ObjectStore, to: ObjectStore) {
  for (const { key } of await from.list('')) await to.write(key, from.read(key));
}

export const folderStore = (files?: Record<string, string | Uint8Array>) => new FolderStore(folder(files));

/** A file in memory that is read in chunks of these sizes, in turn. */
export function memoryFile(content: string | Uint8Array, name = 'file.json', sizes = [65_536]): InputFile {
  const whole = Buffer.from(content);
  return {
    name,
    isNamed: true,
    size: whole.length,
    async *read(range) {
      const bytes = range ? whole.subarray(range.offset, range.offset + range.length) : whole;
      for (let at = 0, turn = 0; at < bytes.length; turn++)
        yield bytes.subarray(at, (at += sizes[turn % sizes.length]));
    },
  };
}

export async function readText(store: ObjectStore, key: string) {
  const bytes = await buffer(store.read(key));
  return (key.endsWith('.gz') ? gunzipSync(bytes) : bytes).toString();
}

export const keysOf = async (store: ObjectStore, prefix = '') =>
  (await store.list(prefix)).map(({ key }) => key);

/** Every object's bytes by key, apart from run reports and locks, which differ from run to run. */
export async function snapshot(store: ObjectStore) {
  const files: Record<string, string> = {};
  for (const key of await keysOf(store)) {
    // An index says from which versions of the files it was made, and by which run. Those differ between equal stores.
    if (key.startsWith('_index/'))
      files[key] = (await readText(store, key)).replace(/"(files|run_id)":"[^"]*",/g, '');
    else if (!/^_(runs|locks)\//.test(key)) files[key] = (await buffer(store.read(key))).toString('base64');
  }
  return files;
}

/** What a page shows without its script. */
export async function pageText(store: ObjectStore, key: string) {
  const body = /<div id="app">(.*?)<script/s.exec(await readText(store, key))![1];
  return body.replace(/<[^>]*>/g, ' ').replace(/\s+/g, ' ');
}
