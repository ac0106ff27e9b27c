import { isAscii } from 'node:buffer';
import iconv from 'iconv-lite';
import type { Bytes } from '../object-store.js';
import { type GuessedEncoding, guessEncoding, wholeCharacters } from './code-pages.js';
import { peek } from './streams.js';

const SAMPLE_BYTES = 64 * 1024;
/** V8 maps fresh pages for each string past 128 KB, which takes longer than filling them. */
const PIECE_BYTES = 64 * 1024;

/** Decodes UTF-8, UTF-16, CP932 or Windows-1252, whichever the bytes turn out to be, without any BOM. */
export async function* decodeText(
  source: Bytes,
  onGuess?: (encoding: GuessedEncoding) => void,
): AsyncIterable<string> {
  const { head, bytes } = await peek(source, 4);
  const marked = markedEncoding(head);
  if (marked !== undefined) {
    yield* decode(bytes, marked);
    return;
  }
  // The rest agree on ASCII, so the choice can wait for the first other byte, however late it comes.
  const iterator = bytes[Symbol.asyncIterator]();
  try {
    for (let next = await iterator.next(); next.done !== true; next = await iterator.next()) {
      const chunk = asBuffer(next.value);
      if (isAscii(chunk)) {
        for (let at = 0; at < chunk.length; at += PIECE_BYTES)
          yield chunk.toString('latin1', at, at + PIECE_BYTES);
        continue;
      }
      const rest = await peek(resume(chunk, iterator), chunk.length + SAMPLE_BYTES);
      const isWhole = rest.head.length < chunk.length + SAMPLE_BYTES;
      const encoding = guessEncoding(isWhole ? rest.head : wholeCharacters(rest.head));
      onGuess?.(encoding);
      yield* decode(rest.bytes, encoding);
      return;
    }
  } finally {
    await iterator.return?.();
  }
}

/** Only a BOM is trusted. Guessing from content could turn on one stray byte that a client sent. */
export async function* asUtf8(source: Bytes): AsyncIterable<Buffer> {
  const { head, bytes } = await peek(source, 4);
  if (markedEncoding(head) === undefined) for await (const chunk of bytes) yield asBuffer(chunk);
  else for await (const text of decodeText(bytes)) yield Buffer.from(text);
}

/** A file's start as text, good enough to tell by its ASCII what the file is. */
export function sampleOf(head: Buffer): string {
  return iconv.decode(head.subarray(0, 4096), markedEncoding(head) ?? 'latin1');
}

/** The encoding that a BOM declares, or that the zero bytes of UTF-16 give away. */
function markedEncoding(head: Uint8Array): 'utf8' | 'utf16le' | 'utf16be' | undefined {
  const [first, second, third] = head;
  if (first === 0xef && second === 0xbb && third === 0xbf) return 'utf8';
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return 'utf16le';
  if ((first === 0xfe && second === 0xff) || (first === 0 && second !== undefined && second !== 0))
    return 'utf16be';
  return undefined;
}

export function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}

async function* resume(first: Uint8Array, rest: AsyncIterator<Uint8Array>): Bytes {
  yield first;
  yield* { [Symbol.asyncIterator]: () => rest };
}

async function* decode(bytes: Bytes, encoding: string): AsyncIterable<string> {
  const decoder = iconv.getDecoder(encoding);
  for await (const chunk of bytes) yield decoder.write(asBuffer(chunk));
  yield decoder.end() ?? '';
}
