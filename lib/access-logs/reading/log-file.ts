import { type Content, unpack } from '../../archives/unpack.js';
import { InputError } from '../../errors.js';
import { bytesOf, peek } from '../../storage/content/streams.js';
import type { InputFile } from '../../storage/input-file.js';
import { continues, FINGERPRINT_BYTES, type Mark } from '../progress/bookmarks.js';
import { LineParser, type SourceHints } from './line-parser.js';

const MOST_KEPT_BYTES = 24 * 1024 * 1024;

/** What load balancers deliver beside their access logs: a test file, connection logs and health check logs. */
const OTHER_FILE_NAME = /(^|[\\/])(ELB\w+LogTestFile$|(conn|health_check)_log[._])/;
const OTHER_FIRST_LINE = /^(Enable \w+Log for ELB|\d{4}-\d\d-\d\dT\S+ [\da-f.:]+ \d+ \d+ )/i;

export function isOtherLog(name: string, head: Buffer): boolean {
  return OTHER_FILE_NAME.test(name) || OTHER_FIRST_LINE.test(head.toString('latin1', 0, 200));
}

export interface LogFile {
  readonly name: string;
  readonly contents: AsyncIterable<Content> | Iterable<Content>;
}

/**
 * Reads a file through once, and throws if it is damaged. gzip and zip show that only at their end, when
 * rows already mixed with other files' could not be taken back. Only a large file has to be read again.
 */
export async function checkedFile(
  file: InputFile,
  mark: Mark | undefined,
  hints: SourceHints,
): Promise<LogFile> {
  const kept: Content[] = [];
  let size = 0;
  for await (const content of unpack(file)) {
    if (content.kind !== 'text') {
      kept.push(content);
      continue;
    }
    const { head, bytes } = await peek(content.bytes, FINGERPRINT_BYTES);
    checkStart(content.source.name, head, content.source.name === file.name ? mark : undefined, hints);
    const chunks: Uint8Array[] = [];
    for await (const chunk of bytes) {
      size += chunk.length;
      if (size <= MOST_KEPT_BYTES) chunks.push(chunk);
      else if (!content.isPacked) break;
    }
    kept.push({ ...content, bytes: bytesOf(chunks) });
  }
  return { name: file.name, contents: size <= MOST_KEPT_BYTES ? kept : unpack(file) };
}

function checkStart(name: string, head: Buffer, mark: Mark | undefined, hints: SourceHints): void {
  const position = mark?.positions[''];
  if (position && !continues(position, head))
    throw new InputError(`${name} was replaced during the run; run again`);
  if (!isOtherLog(name, head))
    new LineParser(name, hints).checkGivenFormat(head.toString().split('\n', 1)[0] ?? '');
}
