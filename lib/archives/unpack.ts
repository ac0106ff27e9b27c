import { buffer } from 'node:stream/consumers';
import { InputError } from '../errors.js';
import { peek } from '../storage/content/streams.js';
import { bufferedFile, type InputFile, type InputStream, isInputFile } from '../storage/input-file.js';
import type { Bytes } from '../storage/object-store.js';
import { describeBinary } from './binary.js';
import {
  cloudWatchMessages,
  isCloudWatchExport,
  isCloudWatchJson,
  withoutExportTimes,
} from './cloudwatch.js';
import { compressionOf, decompress } from './compression/decompress.js';
import type { ArchiveEntry } from './zip/archive.js';

export const HEAD_BYTES = 16 * 1024;
const DEEPEST_NESTING = 4;
const LONGEST_ZIP_TRAILER = 128 * 1024;
const HIDDEN = /(^|\/)\./;
/** In Big5 or GBK a name's last byte may be a backslash, which a wrong guess makes a folder of. */
const SPLIT_NAME = /^[^.]*\P{ASCII}\/\.(\w*json\w?|log|parquet)(\.\w+)?$/u;

export interface Text {
  readonly kind: 'text';
  readonly source: InputStream;
  readonly bytes: Bytes;
  /** At least `HEAD_BYTES` of its start, if it has that many. That of an export still has its times. */
  readonly head: Buffer;
  /** Whether it came out of a container, so that nothing can still be writing it. */
  readonly isPacked: boolean;
  /** Whether it is the messages of CloudWatch Logs' JSON, of which there may be none. */
  readonly isMessages?: boolean;
}

export type Content =
  | Text
  | { readonly kind: 'parquet'; readonly source: InputFile }
  | { readonly kind: 'link'; readonly source: InputStream }
  | { readonly kind: 'binary'; readonly source: InputStream; readonly description: string };

export interface UnpackOptions {
  /** Asked of whatever is not gzip, zip or Parquet. If it says so, that is handed over as text, unopened. */
  readonly staysClosed?: (name: string, head: Buffer) => boolean;
  /** Hears of each page of CloudWatch Logs' API. */
  readonly onPage?: (hasNextToken: boolean) => void;
  /** Says which of a zip's entries to open. A tar has no list of them to choose from. */
  readonly choose?: (archive: string, entries: readonly ArchiveEntry[]) => Promise<readonly ArchiveEntry[]>;
}

/** What a file holds once every container is off, told by its first bytes. Read each before the next. */
export async function* unpack(
  input: InputStream,
  options: UnpackOptions = {},
  depth = 0,
): AsyncIterable<Content> {
  const { name, isNamed } = input;
  if (depth > DEEPEST_NESTING) throw new InputError(`${name}: archives are nested too deeply`);
  const { head, bytes, close } = await peek(input.read(), HEAD_BYTES);
  const magic = head.toString('latin1', 0, 4);
  const compression = compressionOf(head);
  const text: Text = { kind: 'text', source: input, bytes, head, isPacked: depth > 0 };
  try {
    if (['PAR1', 'PK\x03\x04', 'PK\x05\x06'].includes(magic) || (await isPrefixedZip(input, head))) {
      const file = isInputFile(input) ? input : await bufferedFile(input, bytes);
      await close();
      if (magic === 'PAR1') yield { kind: 'parquet', source: file };
      else {
        const { openArchive } = await import('./zip/archive.js');
        const { entries, links } = await openArchive(file);
        const chosen = (await options.choose?.(name, entries)) ?? entries;
        yield* unpackEntries(name, [...chosen, ...links], options, depth);
      }
    } else if (compression?.name !== 'gzip' && options.staysClosed?.(name, head)) {
      yield text;
    } else if (compression) {
      yield* unpack({ name, isNamed, read: () => decompress(compression, bytes, name) }, options, depth + 1);
    } else if (isTar(head)) {
      const { tarEntries } = await import('./tar.js');
      yield* unpackEntries(name, tarEntries(bytes, name), options, depth);
    } else {
      yield await unwrapped(text, options);
    }
  } finally {
    await close();
  }
}

async function unwrapped(text: Text, { onPage }: UnpackOptions): Promise<Content> {
  const { source, head, bytes } = text;
  const description = describeBinary(head);
  if (description !== undefined) return { kind: 'binary', source, description };
  if (isCloudWatchExport(head)) return { ...text, bytes: withoutExportTimes(bytes) };
  if (!isCloudWatchJson(head)) return text;
  const messages = await peek(cloudWatchMessages(bytes, source.name, onPage), HEAD_BYTES);
  return { ...text, head: messages.head, bytes: messages.bytes, isPacked: true, isMessages: true };
}

async function* unpackEntries(
  archive: string,
  entries: AsyncIterable<Entry> | Iterable<Entry>,
  options: UnpackOptions,
  depth: number,
): AsyncIterable<Content> {
  for await (const entry of entries) {
    if (HIDDEN.test(entry.name) && !SPLIT_NAME.test(entry.name)) continue;
    const source = { name: `${archive}/${entry.name}`, isNamed: false, read: () => entry.read() };
    if (entry.isLink) yield { kind: 'link', source };
    else yield* unpack(source, options, depth + 1);
  }
}

type Entry = Omit<InputStream, 'isNamed'> & { readonly isLink?: boolean };

/** The oldest format, and a volume's label, have no magic but their header's checksum. */
function isTar(head: Buffer): boolean {
  if (['ustar\0', 'ustar  \0'].some((magic) => head.toString('latin1', 257, 265).startsWith(magic)))
    return true;
  const checksum = /^ *([0-7]+) ?\0/.exec(head.toString('latin1', 148, 156))?.[1];
  if (checksum === undefined) return false;
  const header = Buffer.from(head.subarray(0, 512)).fill(' ', 148, Math.min(156, head.length));
  return header.reduce((sum, byte) => sum + byte) === parseInt(checksum, 8);
}

/** An archive with other bytes before it shows only at its end. The name says when that is worth a request. */
async function isPrefixedZip(input: InputStream, head: Buffer): Promise<boolean> {
  if (!isInputFile(input) || !/\.(zip|exe)$/i.test(input.name) || compressionOf(head) || isTar(head))
    return false;
  const length = Math.min(input.size, LONGEST_ZIP_TRAILER);
  return (await buffer(input.read({ offset: input.size - length, length }))).includes('PK\x05\x06');
}
