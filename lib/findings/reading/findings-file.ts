import { type Content, HEAD_BYTES, type Text, unpack } from '../../archives/unpack.js';
import { isHiddenInTable, type TableFacts } from '../../engine/data-files.js';
import { tableRootOf } from '../../engine/table-folder.js';
import { InputError } from '../../errors.js';
import { JsonCursor } from '../../storage/content/json-cursor.js';
import { bytesOf, peek } from '../../storage/content/streams.js';
import { decodeText, sampleOf } from '../../storage/content/text.js';
import type { InputFile, InputStream } from '../../storage/input-file.js';
import { type OwnerCheck, pathInBronzeTable } from '../bronze-owner.js';
import { ContentReader, type FindingHandler } from './content-reader.js';
import { csvRows } from './csv-records.js';
import { type Position, search, TOP } from './envelopes.js';
import { readJsonRecords } from './json-records.js';
import { describeOtherForm } from './other-forms.js';
import type { ReadingTally } from './reading-tally.js';
import { LackingColumnError } from './row-check.js';
import { TablesInZips } from './tables-among-inputs.js';

/** Passes findings on one by one, and counts them in the tally. Throws if the source is broken. */
export interface FindingSource {
  readonly name: string;
  read(handle: FindingHandler, tally: ReadingTally): Promise<void>;
}

/** A file with such a name was meant to hold findings, so it is never passed over as something else. */
const FINDINGS_FILE_NAME = /\.(\w*-?json\w*|t?gz|zst|xz|bz2|zip|tar|parquet)$/i;

export interface FileOptions {
  readonly checkOwner?: OwnerCheck;
  /** What a table's folders or its log say of the file. */
  readonly inTable?: Partial<TableFacts>;
}

/** The findings of a file, in whichever form, wrapper, container and encoding. */
export function findingsFile(input: InputStream, { checkOwner, inTable }: FileOptions = {}): FindingSource {
  return {
    name: input.name,
    async read(handle, tally): Promise<void> {
      const before = { skipped: tally.skippedFiles.length, files: tally.files };
      const onPage = (hasNextToken: boolean): void => tally.signs.addPage(hasNextToken);
      const tables = new TablesInZips();
      for await (const content of unpack(input, { onPage, choose: tables.choose })) {
        checkOwner?.(content.source.name);
        if (tableRootOf(content.source.name.slice(input.name.length)) !== undefined) {
          throw new InputError(
            `${input.name} holds a Delta or Iceberg table, whose deleted rows would count; extract it first, or pack it as a zip`,
          );
        }
        if (!content.source.isNamed && isHiddenInTable(pathInBronzeTable(content.source.name) ?? ''))
          continue;
        const whyNot = await readContent(
          content,
          tables.facts.get(content.source.name) ?? inTable,
          handle,
          tally,
        );
        if (whyNot === undefined) tally.files++;
        else if (content.source.isNamed) throw new InputError(`${content.source.name}: ${whyNot}`);
        else tally.skippedFiles.push({ file: content.source.name, reason: whyNot });
      }
      if (input.isNamed && tally.files === before.files) {
        const first = tally.skippedFiles[before.skipped];
        throw new InputError(
          `${input.name}: the archive holds no findings file${first ? ` (${first.file}: ${first.reason})` : ''}`,
        );
      }
    },
  };
}

/** Returns why this is no findings file, if it is none. */
async function readContent(
  content: Content,
  inTable: FileOptions['inTable'],
  handle: FindingHandler,
  tally: ReadingTally,
): Promise<string | undefined> {
  const { name } = content.source;
  if (content.kind === 'link') return 'it is a link';
  if (content.kind === 'binary') return unreadable(name, `it is ${content.description}, not findings`);
  const reader = new ContentReader(name, handle, tally);
  try {
    const top = { ...TOP, onPage: (hasNextToken: boolean) => tally.signs.addPage(hasNextToken) };
    const whyNot = await (content.kind === 'parquet'
      ? readParquet(content.source, inTable, reader)
      : readText(content, top, reader));
    return whyNot ?? reader.finish();
  } catch (error) {
    if (error instanceof LackingColumnError) return unreadable(name, error.message);
    throw error;
  }
}

async function readParquet(
  file: InputFile,
  inTable: FileOptions['inTable'],
  reader: ContentReader,
): Promise<undefined> {
  const { parquetRecords } = await import('./parquet-records.js');
  let number = 0;
  const place = (): string => `${file.name}, row ${number}`;
  for await (const rows of parquetRecords(file, inTable))
    for (const row of rows) {
      number++;
      await reader.take(search(row, TOP), place);
    }
}

async function readText(
  { source, bytes: all, isMessages }: Text,
  top: Position,
  reader: ContentReader,
): Promise<string | undefined> {
  const name = isMessages ? `the log messages in ${source.name}` : source.name;
  const { head, bytes } = await peek(all, HEAD_BYTES);
  const sample = sampleOf(head);
  const isJson = /^\s*([{[]|$)/.test(sample);
  const rows = isJson || isMessages ? undefined : await csvRows(bytes, name);
  if (rows) {
    for await (const batch of rows)
      for (const { number, cells } of batch)
        await reader.take(search(cells, TOP), () => `${name}, row ${number}`, true);
    return undefined;
  }
  const otherForm = describeOtherForm(sample);
  if (otherForm !== undefined && isJson) throw new InputError(`${name}: ${otherForm}`);
  if (otherForm !== undefined) return unreadable(source.name, otherForm);
  const cursor = new JsonCursor(decodeText(isJson ? bytes : bytesOf(head))[Symbol.asyncIterator](), name);
  if ((await cursor.peek()) === undefined) return isMessages ? undefined : 'it is empty';
  if (!isJson && FINDINGS_FILE_NAME.test(source.name)) throw cursor.problem('not JSON: expected "{" or "["');
  if (!isJson) return 'it is not JSON, Parquet, CSV with a column such as ProductArn, or an archive of them';
  await readJsonRecords(cursor, top, (found, place) => reader.take(found, place));
  return undefined;
}

function unreadable(name: string, reason: string): string {
  if (FINDINGS_FILE_NAME.test(name)) throw new InputError(`${name}: ${reason}`);
  return reason;
}
