import {
  type Entry,
  ERR_INVALID_CRC32,
  ERR_INVALID_UNCOMPRESSED_SIZE,
  type FileEntry,
  ZipReader,
} from '@zip.js/zip.js';
import { HubscoreError, InputError, messageOf } from '../../errors.js';
import type { InputFile } from '../../storage/input-file.js';
import type { Bytes } from '../../storage/object-store.js';
import { exceededLimit, type Limits } from '../limits.js';
import {
  checkDistinct,
  checkHeadersAgree,
  checkNoOverlap,
  checkNotJoined,
  checkReadable,
  type NamedEntry,
  safeName,
} from './checks.js';
import { nameDecoder } from './entry-names.js';
import { RangeReader } from './range-reader.js';

export interface ArchiveOptions extends Limits {
  readonly nameEncoding?: string;
}

export interface ArchiveEntry {
  readonly name: string;
  readonly size: number;
  readonly isLink: boolean;
  /** Ends only once the CRC has matched. Otherwise it throws. */
  read(): Bytes;
}

export interface Archive {
  readonly entries: readonly ArchiveEntry[];
  readonly links: readonly ArchiveEntry[];
  /** Folders, symbolic links and what macOS adds. */
  readonly skipped: number;
  /** The code page that was taken for names which do not say theirs, if any needed one. */
  readonly guessedEncoding: string | undefined;
}

/** Reads the central directory only, and refuses a bad archive before any of its content is read. */
export async function openArchive(file: InputFile, options: ArchiveOptions = {}): Promise<Archive> {
  try {
    const directory = await readDirectory(file, options);
    const { nameOf, guessedEncoding } = nameDecoder(directory, options.nameEncoding);
    const all = directory.map((entry) => ({ name: safeName(nameOf(entry)), entry }));
    const wanted = all.filter(isWanted);
    const files = wanted.filter(({ entry }) => !entry.symlink);
    files.forEach(checkReadable);
    checkDistinct(files.map(({ name }) => name));
    checkNoOverlap(all);
    await checkNotJoined(file, directory);
    const listed = wanted.map(({ name, entry }) => ({
      name,
      isLink: entry.symlink,
      size: entry.uncompressedSize,
      read: () => readEntry(entry, `${file.name}: the entry "${name}"`),
    }));
    return {
      entries: listed.filter(({ isLink }) => !isLink),
      links: listed.filter(({ isLink }) => isLink),
      skipped: all.length - files.length,
      guessedEncoding,
    };
  } catch (error) {
    if (error instanceof InputError) throw new InputError(`${file.name}: ${error.message}`);
    if (error instanceof HubscoreError) throw error;
    throw new InputError(`${file.name}: not a zip archive, or a damaged one (${messageOf(error)})`);
  }
}

async function readDirectory(file: InputFile, limits: Limits): Promise<Entry[]> {
  const reader = new ZipReader(new RangeReader(file), {
    checkCrc32: true,
    filenameValidation: 'tolerant', // Names are checked here, once they are decoded.
    checkLocalDirectory: false, // Here too, since a difference in the UTF-8 flag is ordinary.
    useWebWorkers: false,
  });
  const entries: Entry[] = [];
  let bytes = 0;
  for await (const entry of reader.getEntriesGenerator()) {
    bytes += entry.uncompressedSize;
    const excess = exceededLimit({ entries: entries.push(entry), bytes }, limits);
    if (excess) throw new InputError(excess);
  }
  return entries;
}

function isWanted(named: NamedEntry): named is NamedEntry<FileEntry> {
  const { name, entry } = named;
  return !entry.directory && !/\/$|^\.$|(^|\/)__MACOSX\//.test(name);
}

async function* readEntry(entry: FileEntry, what: string): Bytes {
  const { readable, writable } = new TransformStream<Uint8Array, Uint8Array>();
  const done = entry.getData(writable);
  // A failure before the first byte leaves the stream open, and its reader would wait forever.
  done.catch((error: unknown) => writable.abort(error)).catch(() => undefined);
  try {
    let size = 0;
    for await (const chunk of readable) {
      size += chunk.length;
      if (size > entry.uncompressedSize) throw new Error(ERR_INVALID_UNCOMPRESSED_SIZE);
      yield chunk;
    }
    await done;
    checkHeadersAgree(entry);
  } catch (error) {
    throw error instanceof HubscoreError
      ? error
      : new InputError(`${what} ${describeDamage(messageOf(error))}`);
  }
}

function describeDamage(message: string): string {
  if (message === ERR_INVALID_CRC32) return 'is damaged: its CRC does not match';
  if (message === ERR_INVALID_UNCOMPRESSED_SIZE) return 'is not the size that it declares';
  return `is damaged (${message})`;
}
