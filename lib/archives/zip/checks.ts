import path from 'node:path';
import { buffer } from 'node:stream/consumers';
import {
  type Entry,
  WARNING_MISMATCHED_LOCAL_FILE_HEADER_COMPRESSION_METHOD,
  WARNING_MISMATCHED_LOCAL_FILE_HEADER_CRC32_OR_SIZES,
} from '@zip.js/zip.js';
import { InputError } from '../../errors.js';
import type { InputFile } from '../../storage/input-file.js';

const LOCAL_HEADER_BYTES = 30;
const END_RECORD = { signature: 'PK\x05\x06', bytes: 22, longestComment: 0xffff };
/** Encryption, a data descriptor and strong encryption. */
const FLAGS_THAT_CHANGE_CONTENT = 0x49;
const MISMATCHES = [
  WARNING_MISMATCHED_LOCAL_FILE_HEADER_COMPRESSION_METHOD,
  WARNING_MISMATCHED_LOCAL_FILE_HEADER_CRC32_OR_SIZES,
];
const SUPPORTED_METHODS = [0, 8, 9]; // Stored, deflate and Deflate64.
const OTHER_METHODS: Readonly<Record<number, string>> = {
  12: 'bzip2',
  14: 'LZMA',
  93: 'Zstandard',
  95: 'XZ',
  98: 'PPMd',
};

export interface NamedEntry<T extends Entry = Entry> {
  readonly name: string;
  readonly entry: T;
}

/** The name without `./` and doubled slashes. Throws if it could reach outside the destination. */
export function safeName(name: string): string {
  const normal = path.posix.normalize(name);
  if (/^(\/|[a-z]:)|(^|\/)\.\.(\/|$)|\0/i.test(name)) {
    throw new InputError(`the entry ${JSON.stringify(name)} leads out of the destination`);
  }
  return normal;
}

export function checkReadable({ name, entry }: NamedEntry): void {
  if (entry.encrypted) throw new InputError(`the entry "${name}" is encrypted`);
  const method = entry.compressionMethod;
  if (!SUPPORTED_METHODS.includes(method)) {
    throw new InputError(
      `the entry "${name}" uses the compression method ${OTHER_METHODS[method] ?? method}; only stored, deflate and Deflate64 are supported`,
    );
  }
}

/** For an entry that has been read. Where its two headers differ, another tool could get other content. */
export function checkHeadersAgree({ rawBitFlag = 0, localDirectory, warnings = [] }: Entry): void {
  const flags = rawBitFlag ^ (localDirectory?.rawBitFlag ?? rawBitFlag);
  if (flags & FLAGS_THAT_CHANGE_CONTENT || warnings.some(({ reason }) => MISMATCHES.includes(reason)))
    throw new Error('its two headers disagree');
}

/** Two entries with one name would overwrite each other, and a file cannot be a folder too. */
export function checkDistinct(names: readonly string[]): void {
  const files = new Set<string>();
  for (const name of names) {
    if (files.has(name)) throw new InputError(`two entries are named "${name}"`);
    files.add(name);
  }
  for (const name of names) {
    for (let folder = path.posix.dirname(name); folder !== '.'; folder = path.posix.dirname(folder)) {
      if (files.has(folder)) throw new InputError(`two entries are named "${folder}", a file and a folder`);
    }
  }
}

/** Entries that share their data are how a small archive expands without bound. */
export function checkNoOverlap(entries: readonly NamedEntry[]): void {
  let previous: { name: string; end: number } | undefined;
  for (const { name, entry } of entries.toSorted((left, right) => left.entry.offset - right.entry.offset)) {
    if (previous && entry.offset < previous.end) {
      throw new InputError(`the entries "${previous.name}" and "${name}" overlap`);
    }
    previous = {
      name,
      end: entry.offset + LOCAL_HEADER_BYTES + entry.rawFilename.length + entry.compressedSize,
    };
  }
}

/** Of archives joined end to end, only the last one's entries are listed. Another's end record then comes before them. */
export async function checkNotJoined(file: InputFile, entries: readonly Entry[]): Promise<void> {
  const start = entries.reduce((first, { offset }) => Math.min(first, offset), file.size);
  if (entries.length === 0 || start < END_RECORD.bytes) return;
  const length = Math.min(start, END_RECORD.bytes + END_RECORD.longestComment);
  const before = await buffer(file.read({ offset: start - length, length }));
  const record = before.subarray(Math.max(before.lastIndexOf(END_RECORD.signature), 0));
  const commentBytes = record.length - END_RECORD.bytes;
  if (
    record.includes(END_RECORD.signature) &&
    commentBytes >= 0 &&
    record.readUInt16LE(END_RECORD.bytes - 2) === commentBytes
  )
    throw new InputError('it is several zip archives joined end to end; give each as a file of its own');
}
