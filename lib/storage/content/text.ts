import { isAscii, isUtf8 } from 'node:buffer';
import iconv from 'iconv-lite';
import type { Bytes } from '../object-store.js';
import { peek } from './streams.js';

const SAMPLE_BYTES = 64 * 1024;
/** V8 maps fresh pages for each string past 128 KB, which takes longer than filling them. */
const PIECE_BYTES = 64 * 1024;

/** Decodes UTF-8, UTF-16, CP932 or Windows-1252, whichever the bytes turn out to be, without any BOM. */
export async function* decodeText(source: Bytes): AsyncIterable<string> {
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
      yield* decode(rest.bytes, guessEncoding(isWhole ? rest.head : wholeCharacters(rest.head)));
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

/**
 * Whether bytes that are not UTF-8 are Japanese. Western text is often valid CP932 too, but then its
 * accents and curly quotes read as lone kanji inside words, or as only the rarest characters.
 */
export function isCp932(bytes: Uint8Array): boolean {
  const text = iconv.decode(asBuffer(bytes), 'cp932');
  if (text.includes('\uFFFD')) return false;
  const runs = [...text.matchAll(/\P{ASCII}+/gu)];
  const japanese = runs.filter(({ 0: run, index }) => {
    const isInWord = run.length === 1 && /[a-z]/i.test((text[index - 1] ?? '') + (text[index + 1] ?? ''));
    const hasCommonCharacter = Array.from(run).some(
      (character) => (iconv.encode(character, 'cp932')[0] ?? 0) < 0xa0,
    );
    return !isInWord && (hasCommonCharacter || run.length > 2);
  });
  return japanese.length * 2 >= runs.length;
}

export function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}

function guessEncoding(sample: Buffer): string {
  if (isUtf8(sample) || isUtf8WithStrayBytes(sample)) return 'utf8';
  return isCp932(sample) ? 'cp932' : 'windows-1252';
}

/** Other encodings seldom form a UTF-8 character by chance, and one bad byte must not garble every name in a file. */
function isUtf8WithStrayBytes(sample: Buffer): boolean {
  const characters = sample.toString().match(/\P{ASCII}/gu) ?? [];
  const strays = characters.filter((each) => each === '\uFFFD').length;
  return characters.length >= 5 * strays;
}

/** Cuts after the last byte that is a character of its own in every candidate encoding. */
function wholeCharacters(sample: Buffer): Buffer {
  const end = sample.findLastIndex((byte) => byte < 0x40) + 1;
  if (!isAscii(sample.subarray(0, end))) return sample.subarray(0, end);
  // One very long word: allow for a character cut in two.
  const cuts = [0, 1, 2, 3].map((cut) => sample.subarray(0, sample.length - cut));
  return cuts.find(isUtf8) ?? cuts.find(isCp932) ?? sample;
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
