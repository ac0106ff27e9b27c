import { InputError } from '../../errors.js';
import { bytesOf } from '../../storage/content/streams.js';
import type { InputFile } from '../../storage/input-file.js';
import { isPositionIn, isReadAsBefore, type Mark } from '../progress/bookmarks.js';
import { LineParser, type SourceHints } from './line-parser.js';
import { type LogContent, logContents, type LogText } from './log-contents.js';

const MOST_KEPT_BYTES = 24 * 1024 * 1024;

export interface LogFile {
  readonly name: string;
  readonly contents: AsyncIterable<LogContent> | Iterable<LogContent>;
}

/**
 * Reads a file through once, and throws if it is damaged. A container shows that only at its end, when
 * rows already mixed with other files' could not be taken back. Only a large file has to be read again.
 */
export async function checkedFile(
  file: InputFile,
  mark: Mark | undefined,
  hints: SourceHints,
): Promise<LogFile> {
  const contents = (): AsyncIterable<LogContent> => logContents(file, isReadAsBefore(mark));
  const kept: LogContent[] = [];
  let size = 0;
  for await (const content of contents()) {
    if (content.kind === 'skipped') {
      kept.push(content);
      continue;
    }
    checkStart(content, mark, hints);
    const chunks: Uint8Array[] = [];
    for await (const chunk of content.bytes) {
      size += chunk.length;
      if (size <= MOST_KEPT_BYTES) chunks.push(chunk);
      else if (!content.isPacked) break;
    }
    if (size <= MOST_KEPT_BYTES) kept.push({ ...content, bytes: bytesOf(chunks) });
  }
  return { name: file.name, contents: size <= MOST_KEPT_BYTES ? kept : contents() };
}

function checkStart(text: LogText, mark: Mark | undefined, hints: SourceHints): void {
  const { name, entry, head } = text;
  const position = entry === '' ? mark?.positions[entry] : undefined;
  if (position && !isPositionIn(position, text))
    throw new InputError(`${name} was replaced during the run; run again`);
  new LineParser(name, hints).checkGivenFormat(head.toString().split('\n', 1)[0] ?? '');
}
