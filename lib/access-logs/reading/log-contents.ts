import { HEAD_BYTES, unpack, type UnpackOptions } from '../../archives/unpack.js';
import { peek } from '../../storage/content/streams.js';
import type { InputFile } from '../../storage/input-file.js';
import type { Bytes } from '../../storage/object-store.js';
import { hasLogColumns } from './json-lines.js';

/** What AWS delivers beside access logs: test files, connection logs and health check logs. */
const OTHER_FILE_NAME = /(^|[\\/])(ELB\w+LogTestFile$|aws-logs-write-test$|(conn|health_check)_log[._])/;
const OTHER_FIRST_LINE = /^(Enable \w+Log for ELB|\d{4}-\d\d-\d\dT\S+ [\da-f.:]+ \d+ \d+ )/i;
const ROWS_PER_CHUNK = 256;

/** A plain or compressed file, an archive's entry, or a Parquet file's rows as JSON Lines. */
export interface LogText {
  readonly kind: 'text';
  readonly name: string;
  /** Its path within the file, which is empty for the file itself. */
  readonly entry: string;
  readonly head: Buffer;
  /** The same with any zeros before it, by which the first reader knew a text. */
  readonly rawHead: Buffer;
  readonly bytes: Bytes;
  readonly isPacked: boolean;
}

export type LogContent = LogText | { readonly kind: 'skipped'; readonly warning?: string };

/** Read each before the next. */
export async function* logContents(
  file: InputFile,
  staysClosed?: (entry: string, head: Buffer) => boolean,
): AsyncIterable<LogContent> {
  const entryOf = (name: string): string => name.slice(file.name.length);
  const options: UnpackOptions = { staysClosed: (name, head) => staysClosed?.(entryOf(name), head) ?? false };
  for await (const content of unpack(file, options)) {
    const { name } = content.source;
    const text = { kind: 'text', name, entry: entryOf(name) } as const;
    if (content.kind === 'link') {
      yield { kind: 'skipped', warning: `Skipped ${name}: it is a link` };
    } else if (content.kind === 'binary') {
      yield { kind: 'skipped', warning: `Skipped ${name}: it is ${content.description}, not a log` };
    } else if (content.kind === 'parquet') {
      const rows = await asJsonLines(content.source);
      if (rows) yield { ...text, ...(await fromFirstLine(await peek(rows, HEAD_BYTES))), isPacked: true };
      else yield { kind: 'skipped', warning: `Skipped ${name}: its columns are not those of a log` };
    } else if (OTHER_FILE_NAME.test(name) || OTHER_FIRST_LINE.test(content.head.toString('latin1', 0, 200))) {
      yield { kind: 'skipped' };
    } else {
      yield { ...text, ...(await fromFirstLine(content)), isPacked: content.isPacked };
    }
  }
}

/** After `copytruncate`, a writer that does not append leaves zeros first. By those, every generation looks alike. */
async function fromFirstLine(
  raw: Pick<LogText, 'head' | 'bytes'>,
): Promise<Pick<LogText, 'head' | 'rawHead' | 'bytes'>> {
  const hasZeros = raw.head[0] === 0 && raw.head[1] === 0;
  const { head, bytes } = hasZeros ? await peek(withoutLeadingZeros(raw.bytes), HEAD_BYTES) : raw;
  return { head, rawHead: raw.head, bytes };
}

async function* withoutLeadingZeros(source: Bytes): Bytes {
  let hasStarted = false;
  for await (const chunk of source) {
    const start: number = hasStarted ? 0 : chunk.findIndex(Boolean);
    hasStarted = start !== -1;
    if (hasStarted) yield chunk.subarray(start);
  }
}

async function asJsonLines(file: InputFile): Promise<Bytes | undefined> {
  const { parquetFooter, parquetRows } = await import('../../engine/parquet/read-rows.js');
  if (!hasLogColumns((await parquetFooter(file)).columns)) return undefined;
  const withoutBigints = (_: string, value: unknown): unknown =>
    typeof value === 'bigint' ? String(value) : (value ?? null);
  return (async function* (): Bytes {
    for await (const rows of parquetRows(file, () => true)) {
      for (let start = 0; start < rows.length; start += ROWS_PER_CHUNK) {
        const chunk = rows.slice(start, start + ROWS_PER_CHUNK);
        yield Buffer.from(chunk.map((row) => `${JSON.stringify(row, withoutBigints)}\n`).join(''));
      }
    }
  })();
}
