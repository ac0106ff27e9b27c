import pMap from 'p-map';
import { InputError, messageOf } from '../errors.js';
import type { StoredFile } from '../storage/input-file.js';
import type { Bytes, ObjectStore } from '../storage/object-store.js';
import { type Archive, type ArchiveOptions, openArchive } from './zip/archive.js';
import { checkDistinct } from './zip/checks.js';

const ENTRIES_AT_ONCE = 4;

export interface ExtractOptions extends ArchiveOptions {
  /** The keys that earlier archives of the same command have taken. This archive's are added. */
  readonly taken?: Set<string>;
  readonly onProgress?: (archive: string, bytesDone: number, bytesInAll: number) => void;
}

export interface Extraction {
  readonly archive: string;
  readonly files: number;
  readonly bytes: number;
  readonly skipped: number;
  readonly guessed_encoding?: string;
}

/** Streams each entry to the destination. An archive found under a prefix gets a folder named after it. */
export async function extract(
  file: StoredFile,
  destination: ObjectStore,
  options: ExtractOptions,
): Promise<Extraction> {
  const archive = await openArchive(file, options);
  if (destination.isLocal && process.platform !== 'linux') checkDistinctOnDisk(file, archive);
  const folder = file.isNamed ? '' : `${file.key.replace(/\.zip$/i, '')}/`;
  const keys = archive.entries.map(({ name }) => folder + name);
  const clash = keys.find((key) => options.taken?.has(key));
  if (clash !== undefined)
    throw new InputError(`${file.name}: another archive also has an entry for "${clash}"`);
  for (const key of keys) options.taken?.add(key);
  const bytes = archive.entries.reduce((sum, { size }) => sum + size, 0);
  let bytesDone = 0;
  async function* counted(chunks: Bytes): Bytes {
    for await (const chunk of chunks) {
      options.onProgress?.(file.name, (bytesDone += chunk.length), bytes);
      yield chunk;
    }
  }

  // After a failure no entry starts, but those under way finish or clean up before it is reported.
  const failures: unknown[] = [];
  await pMap(
    archive.entries,
    async (entry) => {
      if (failures.length > 0) return;
      await destination
        .write(folder + entry.name, counted(entry.read()), { size: entry.size })
        .catch((error: unknown) => failures.push(error));
    },
    { concurrency: ENTRIES_AT_ONCE },
  );
  if (failures.length > 0) throw failures[0];
  return {
    archive: file.name,
    files: archive.entries.length,
    bytes,
    skipped: archive.skipped,
    guessed_encoding: archive.guessedEncoding,
  };
}

/** The disks of macOS and Windows take `A.txt` and `a.txt` for one file. */
function checkDistinctOnDisk(file: StoredFile, { entries }: Archive): void {
  try {
    checkDistinct(entries.map(({ name }) => name.normalize().toLowerCase()));
  } catch (error) {
    throw new InputError(`${file.name}: ${messageOf(error)} on a disk that ignores case`);
  }
}
