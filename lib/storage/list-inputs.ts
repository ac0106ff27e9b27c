import { createReadStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import { UsageError } from '../errors.js';
import { withoutSecrets } from './hide-secrets.js';
import { type InputStream, type StoredFile, storedFile } from './input-file.js';
import { isUrl, openAsObject, openStore } from './location.js';

/** The file at a location, or every file under it apart from hidden ones such as `.DS_Store`. */
export async function listFiles(location: string): Promise<StoredFile[]> {
  const single = await openAsObject(location);
  const object = await single?.store.stat(single.key);
  if (single && object) return [storedFile(single.store, object, true)];

  const store = await openStore(location);
  const objects = (await store.list('')).filter(({ key }) => !/(^|\/)\./.test(key));
  if (objects.length === 0 && !(store.isLocal && (await stat(location).catch(() => undefined)))) {
    throw new UsageError(`${withoutSecrets(location)} does not exist`);
  }
  return objects.map((each) => storedFile(store, each, false));
}

/** A file that is to be read again and again, each time as it is then. It takes no right but to read that one. */
export async function changingFileAt(location: string): Promise<InputStream> {
  const single = (await pipeAt(location)) ? undefined : await openAsObject(location);
  if (single === undefined)
    throw new UsageError(`${withoutSecrets(location)} is a folder or a pipe; name a file`);
  const { store, key } = single;
  return { name: store.url(key), isNamed: true, read: () => store.read(key) };
}

/** Standard input, which is `-`, or a named pipe, if the location is one. */
export async function pipeAt(location: string): Promise<InputStream | undefined> {
  if (location === '-' || location === '/dev/stdin')
    return { name: 'standard input', isNamed: true, read: () => process.stdin };
  const stats = isUrl(location) ? undefined : await stat(location).catch(() => undefined);
  return stats?.isFIFO()
    ? { name: location, isNamed: true, read: () => createReadStream(location) }
    : undefined;
}
