import { realpath, stat } from 'node:fs/promises';
import path from 'node:path';
import { UsageError } from '../errors.js';
import { withoutSecrets } from './hide-secrets.js';
import type { ObjectStore } from './object-store.js';
import { parseAzureUrl } from './stores/azure-url.js';
import { FolderStore } from './stores/folder-store.js';

export function isUrl(location: string): boolean {
  return /^[a-z][a-z0-9]+:\/\//i.test(location);
}

/** Either comes of a variable that was not set, and would otherwise mean this folder or make a new one. */
function assertLocation(location: string): void {
  if (location === '') throw new UsageError('A location is empty; write . for the current folder');
  if (location.startsWith('--')) throw new UsageError(`A location is missing before ${location}`);
}

/** The store rooted at a folder, an S3 prefix or an Azure path. Each SDK loads only when it is needed. */
export async function openStore(location: string): Promise<ObjectStore> {
  assertLocation(location);
  if (/^s3:\/\//i.test(location)) return new (await import('./stores/s3-store.js')).S3Store(location);
  if (/^(abfss?|https?):\/\//i.test(location)) {
    return new (await import('./stores/azure-store.js')).AzureStore(parseAzureUrl(location));
  }
  if (isUrl(location))
    throw new UsageError(`${withoutSecrets(location)} is not a folder, an S3 or an Azure location`);
  const stats = await stat(location).catch(() => undefined);
  if (stats?.isDirectory() === false) throw new UsageError(`${location} is a file, not a folder`);
  return new FolderStore(location);
}

/** A folder on this machine that has to be there already. `role` says what it is, for the error. */
export async function openExistingFolder(location: string, role: string): Promise<FolderStore> {
  assertLocation(location);
  if (isUrl(location)) throw new UsageError(`${role} must be a folder on this machine`);
  const stats = await stat(location).catch(() => undefined);
  if (stats?.isDirectory()) return new FolderStore(location);
  throw new UsageError(`${role} ${location} ${stats ? 'is not a folder' : 'does not exist'}`);
}

/** The location as one object in its parent's store, unless it can only be a folder. */
export async function openAsObject(
  location: string,
): Promise<{ store: ObjectStore; key: string } | undefined> {
  if (!isUrl(location)) {
    const file = path.resolve(location);
    return { store: new FolderStore(path.dirname(file)), key: path.basename(file) };
  }
  if (/^s3:/i.test(location)) {
    const [, parent, key] = /^(s3:\/\/.+\/)([^/]+)$/is.exec(location) ?? [];
    return parent === undefined || key === undefined ? undefined : { store: await openStore(parent), key };
  }
  if (!/^(abfss?|https?):/i.test(location)) return undefined;
  const address = parseAzureUrl(location);
  const split = address.path.lastIndexOf('/') + 1;
  if (split === address.path.length) return undefined;
  const { AzureStore } = await import('./stores/azure-store.js');
  return {
    store: new AzureStore({ ...address, path: address.path.slice(0, split) }),
    key: address.path.slice(split),
  };
}

/** One name for a place, however it is reached. */
export async function realLocation(location: string): Promise<string> {
  return isUrl(location) ? location : realpath(location).catch(() => location);
}

export async function isSameLocation(left: string, right: string): Promise<boolean> {
  return (await realLocation(left)) === (await realLocation(right));
}

/** A URL's store, or a folder that must be there already. */
export function openExistingStore(location: string, role: string): Promise<ObjectStore> {
  return isUrl(location) ? openStore(location) : openExistingFolder(location, role);
}
