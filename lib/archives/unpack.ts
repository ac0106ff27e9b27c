import { buffer } from 'node:stream/consumers';
import { InputError } from '../errors.js';
import { gunzip, isGzip, peek } from '../storage/content/streams.js';
import { bufferedFile, type InputFile, type InputStream, isInputFile } from '../storage/input-file.js';
import type { Bytes } from '../storage/object-store.js';

const DEEPEST_NESTING = 4;
const LONGEST_ZIP_TRAILER = 128 * 1024;

export type Content =
  | { readonly kind: 'text'; readonly source: InputStream; readonly bytes: Bytes; readonly isPacked: boolean }
  | { readonly kind: 'parquet'; readonly source: InputFile };

/** What a file holds once every gzip and zip layer is off, told by its first bytes. Read each before the next. */
export async function* unpack(input: InputStream, depth = 0): AsyncIterable<Content> {
  if (depth > DEEPEST_NESTING) throw new InputError(`${input.name}: archives are nested too deeply`);
  const { head, bytes, close } = await peek(input.read(), 4);
  const magic = head.toString('latin1', 0, 4);
  try {
    if (isGzip(head)) {
      const { name, isNamed } = input;
      yield* unpack({ name, isNamed, read: () => gunzip(bytes, name) }, depth + 1);
    } else if (
      magic === 'PAR1' ||
      magic === 'PK\x03\x04' ||
      magic === 'PK\x05\x06' ||
      (await isPrefixedZip(input))
    ) {
      const file = isInputFile(input) ? input : await bufferedFile(input, bytes);
      await close();
      if (magic === 'PAR1') yield { kind: 'parquet', source: file };
      else yield* unpackArchive(file, depth);
    } else {
      yield { kind: 'text', source: input, bytes, isPacked: depth > 0 };
    }
  } finally {
    await close();
  }
}

/** An archive with other bytes before it shows only at its end. The name says when that is worth a request. */
async function isPrefixedZip(input: InputStream): Promise<boolean> {
  if (!isInputFile(input) || !/\.(zip|exe)$/i.test(input.name)) return false;
  const length = Math.min(input.size, LONGEST_ZIP_TRAILER);
  return (await buffer(input.read({ offset: input.size - length, length }))).includes('PK\x05\x06');
}

async function* unpackArchive(file: InputFile, depth: number): AsyncIterable<Content> {
  const { openArchive } = await import('./archive.js');
  const { entries } = await openArchive(file);
  for (const entry of entries.filter(({ name }) => !/(^|\/)\./.test(name))) {
    yield* unpack(
      { name: `${file.name}/${entry.name}`, isNamed: false, read: () => entry.read() },
      depth + 1,
    );
  }
}
