import { type Content, type Text, unpack } from '../../archives/unpack.js';
import { type DataFile, isHiddenInTable } from '../../engine/data-files.js';
import { tableRootOf } from '../../engine/table-folder.js';
import { InputError } from '../../errors.js';
import { JsonCursor } from '../../storage/content/json-cursor.js';
import { decodeText, sampleOf } from '../../storage/content/text.js';
import type { InputStream } from '../../storage/input-file.js';
import { type OwnerCheck, pathInBronzeTable } from '../bronze-owner.js';
import type { Finding } from '../finding.js';
import { readJsonRecords, type RecordHandler, type RecordSink } from './json-records.js';
import { describeOtherForm } from './other-forms.js';
import type { ReadingTally } from './reading-tally.js';
import { parseFinding } from './records/parse-finding.js';

export type FindingHandler = (finding: Finding) => Promise<void> | void;

/** Passes findings on one by one, and counts them in the tally. Throws if the source is broken. */
export interface FindingSource {
  readonly name: string;
  read(handle: FindingHandler, tally: ReadingTally): Promise<void>;
}

/** A file with such a name was meant to hold findings, so it is never passed over as something else. */
const FINDINGS_FILE_NAME = /\.(\w*-?json\w*|t?gz|zst|xz|bz2|zip|tar|parquet)$/i;

export interface FileOptions {
  readonly checkOwner?: OwnerCheck;
  /** The columns that a table keeps outside its files. */
  readonly partitionValues?: DataFile['partitionValues'];
}

/** The findings of a file, in whichever form, wrapper, container and encoding. */
export function findingsFile(
  input: InputStream,
  { checkOwner, partitionValues }: FileOptions = {},
): FindingSource {
  return {
    name: input.name,
    async read(handle, tally): Promise<void> {
      const before = { skipped: tally.skippedFiles.length, files: tally.files };
      const onPage = (hasNextToken: boolean): void => tally.signs.addPage(hasNextToken);
      for await (const content of unpack(input, { onPage })) {
        checkOwner?.(content.source.name);
        if (tableRootOf(content.source.name.slice(input.name.length)) !== undefined) {
          throw new InputError(
            `${input.name} holds a Delta or Iceberg table, whose deleted rows would count; extract it first`,
          );
        }
        if (!content.source.isNamed && isHiddenInTable(pathInBronzeTable(content.source.name) ?? ''))
          continue;
        const whyNot = await readContent(content, partitionValues, handle, tally);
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
  partitionValues: FileOptions['partitionValues'],
  handle: FindingHandler,
  tally: ReadingTally,
): Promise<string | undefined> {
  const { name } = content.source;
  const counts = { findings: 0, others: 0, unnamedChecks: 0 };
  const handleRecord: RecordHandler = (record, place, eventTime) => {
    const finding = parseFinding(record, place);
    if (finding === undefined) {
      counts.others++;
      return undefined;
    }
    counts.findings++;
    if (isUnnamedCheck(finding)) counts.unnamedChecks++;
    tally.add(finding);
    return handle(
      finding.processed === undefined && eventTime !== undefined
        ? { ...finding, processed: eventTime }
        : finding,
    );
  };

  if (content.kind === 'link') return 'it is a link';
  if (content.kind === 'binary') return unreadable(name, `it is ${content.description}, not findings`);
  if (content.kind === 'parquet') {
    const { parquetRecords } = await import('./parquet-records.js');
    const place = (): string => `${name}, row ${counts.findings + counts.others + 1}`;
    for await (const rows of parquetRecords(content.source, partitionValues)) {
      for (const row of rows) await handleRecord(row, place);
    }
  } else {
    const page = (hasNextToken: boolean): void => tally.signs.addPage(hasNextToken);
    const whyNot = await readText(content, { record: handleRecord, page });
    if (whyNot !== undefined) return whyNot;
  }
  if (counts.findings === 0 && counts.others > 0) return 'it holds no ASFF or OCSF finding';
  if (counts.unnamedChecks > 0 && counts.unnamedChecks === counts.findings) {
    throw new InputError(
      `${name}: no finding has a ProductArn or a ProductName, so Security Hub's cannot be told from other products'. Export whole findings, without a --query that drops fields`,
    );
  }
  tally.otherRecords += counts.others;
  return undefined;
}

async function readText(
  { source, head, bytes, isMessages }: Text,
  sink: RecordSink,
): Promise<string | undefined> {
  const name = isMessages ? `the log messages in ${source.name}` : source.name;
  const cursor = new JsonCursor(decodeText(bytes)[Symbol.asyncIterator](), name);
  const first = await cursor.peek();
  if (first === undefined) return isMessages ? undefined : 'it is empty';
  const isJson = first === '{' || first === '[';
  const otherForm = describeOtherForm(sampleOf(head));
  if (otherForm !== undefined && isJson) throw new InputError(`${name}: ${otherForm}`);
  if (otherForm !== undefined) return unreadable(source.name, otherForm);
  if (!isJson && FINDINGS_FILE_NAME.test(source.name)) throw cursor.problem('not JSON: expected "{" or "["');
  if (!isJson) return 'it is not JSON, Parquet or an archive of them';
  await readJsonRecords(cursor, sink);
  return undefined;
}

function unreadable(name: string, reason: string): string {
  if (FINDINGS_FILE_NAME.test(name)) throw new InputError(`${name}: ${reason}`);
  return reason;
}

/** A row of bronze without a product is left out, as `run` leaves it out. */
function isUnnamedCheck({ format, product, arrived, control, result }: Finding): boolean {
  return format === 'asff' && (product ?? arrived) === undefined && (control ?? result) !== undefined;
}
