import { isAscii } from 'node:buffer';
import { peek } from '../../storage/content/streams.js';
import { asBuffer, asUtf8 } from '../../storage/content/text.js';
import type { Bytes } from '../../storage/object-store.js';

const LONGEST_LINE_BYTES = 1024 * 1024;
const NEWLINE = 0x0a;
const CARRIAGE_RETURN = 0x0d;
const SAMPLE_BYTES = 64 * 1024;
/** Besides blanks: the BOM of a joined file, and the zeros that truncating a file leaves. A tab ends a field. */
const PADDING = ' \r\0\uFEFF';

export interface LineBlock {
  readonly lines: readonly string[];
  /** False for a last line that has no line end, and so may be half written. */
  readonly isEnded: boolean;
}

/** Splits text into lines. Bytes that are not UTF-8 become U+FFFD, and an overlong line is cut past the limit. */
export async function* readLines(
  source: Bytes,
  { splitsRecords }: { splitsRecords: boolean },
): AsyncIterable<LineBlock> {
  const text = withNewlines(asUtf8(source));
  let carried: Buffer[] = [];
  let carriedBytes = 0;
  for await (const chunk of splitsRecords ? withRecordsApart(text) : text) {
    const end = chunk.lastIndexOf(NEWLINE);
    if (end !== -1) {
      const lines = chunk.toString(isAscii(chunk) ? 'latin1' : 'utf8', 0, end).split('\n');
      lines[0] = Buffer.concat([...carried, chunk.subarray(0, chunk.indexOf(NEWLINE))]).toString();
      yield { lines, isEnded: true };
      carried = [];
      carriedBytes = 0;
    }
    if (carriedBytes <= LONGEST_LINE_BYTES) {
      carried.push(chunk.subarray(end + 1));
      carriedBytes += chunk.length - end - 1;
    }
  }
  if (carriedBytes > 0) yield { lines: [Buffer.concat(carried).toString()], isEnded: false };
}

export function withoutPadding(line: string): string {
  let start = 0;
  let end = line.length;
  while (start < end && PADDING.includes(line.charAt(start))) start++;
  while (start < end && PADDING.includes(line.charAt(end - 1))) end--;
  return line.slice(start, end);
}

export function isOverlong(line: string): boolean {
  return line.length > LONGEST_LINE_BYTES / 3 && Buffer.byteLength(line) > LONGEST_LINE_BYTES;
}

/** A file whose lines end in a carriage return alone would otherwise be one line. */
async function* withNewlines(source: Bytes): AsyncIterable<Buffer> {
  const { head, bytes } = await peek(source, SAMPLE_BYTES);
  const hasBareReturns = !head.includes(NEWLINE) && head.includes(CARRIAGE_RETURN);
  for await (const chunk of bytes) {
    yield asBuffer(hasBareReturns ? chunk.map((byte) => (byte === CARRIAGE_RETURN ? NEWLINE : byte)) : chunk);
  }
}

/** Firehose writes JSON records with nothing between them. Inside a string, `}{"` can only be its end. */
async function* withRecordsApart(source: AsyncIterable<Buffer>): AsyncIterable<Buffer> {
  let isJson: boolean | undefined;
  let carried = '';
  for await (const chunk of source) {
    if (chunk.length > 0) isJson ??= /^\s*\{/.test(chunk.toString('latin1', 0, 100));
    if (isJson !== true) {
      yield chunk;
      continue;
    }
    // Latin-1 keeps every byte, wherever a chunk ends.
    const text = (carried + chunk.toString('latin1')).replace(/\}\{"(?=[^\s,:\]}])/g, '}\n{"');
    carried = /\}(\{"?)?$/.exec(text.slice(-3))?.[0] ?? '';
    yield Buffer.from(text.slice(0, text.length - carried.length), 'latin1');
  }
  yield Buffer.from(carried);
}
