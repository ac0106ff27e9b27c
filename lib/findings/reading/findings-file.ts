import { type Content, unpack } from '../../archives/unpack.js';
import type { DataFile } from '../../engine/data-files.js';
import { tableRootOf } from '../../engine/table-folder.js';
import { InputError } from '../../errors.js';
import { decodeText } from '../../storage/content/text.js';
import type { InputStream } from '../../storage/input-file.js';
import { describeIssues } from '../../validation.js';
import type { OwnerCheck } from '../bronze-owner.js';
import type { Finding } from '../finding.js';
import { BRONZE_NAMES } from '../tables/bronze.js';
import { asffFinding, isAsff } from './asff.js';
import { JsonCursor } from '../../storage/content/json-cursor.js';
import { readJsonRecords, type RecordHandler } from './json-records.js';
import { isOcsf, OCSF_COLUMNS, ocsfFinding } from './ocsf.js';
import type { ReadingTally } from './reading-tally.js';

export type FindingHandler = (finding: Finding) => Promise<void> | void;

/** Passes findings on one by one, and counts them in the tally. Throws if the source is broken. */
export interface FindingSource {
  readonly name: string;
  read(handle: FindingHandler, tally: ReadingTally): Promise<void>;
}

/** A file with such a name was meant to hold findings, so it is never passed over as something else. */
const FINDINGS_FILE_NAME = /\.(\w*-?json\w*|gz|zip|parquet)$/i;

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
      for await (const content of unpack(input)) {
        checkOwner?.(content.source.name);
        if (tableRootOf(content.source.name.slice(input.name.length)) !== undefined) {
          throw new InputError(
            `${input.name} holds a Delta or Iceberg table, whose deleted rows would count; extract it first`,
          );
        }
        const whyNot = await readContent(content, Object.fromEntries(partitionValues ?? []), handle, tally);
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

/** Undefined if the record is something else than a finding. */
export function parseFinding(record: unknown, place: () => string): Finding | undefined {
  if (typeof record !== 'object' || record === null) return undefined;
  if (!isAsff(record) && !isOcsf(record)) return undefined;
  const result = (isAsff(record) ? asffFinding : ocsfFinding).safeParse(record);
  if (result.success) return result.data;
  throw new InputError(`${place()}: malformed finding: ${describeIssues(result.error)}`);
}

/** Returns why this is no findings file, if it is none. */
async function readContent(
  content: Content,
  outsideColumns: object,
  handle: FindingHandler,
  tally: ReadingTally,
): Promise<string | undefined> {
  const counts = { findings: 0, others: 0 };
  const handleRecord: RecordHandler = (record, place, eventTime) => {
    const finding = parseFinding(record, place);
    if (finding === undefined) {
      counts.others++;
      return undefined;
    }
    counts.findings++;
    tally.add(finding);
    return handle(
      finding.processed === undefined && eventTime !== undefined
        ? { ...finding, processed: eventTime }
        : finding,
    );
  };

  if (content.kind === 'binary') return `it is ${content.description}`;
  if (content.kind === 'parquet') {
    const { parquetRows } = await import('../../engine/parquet/read-rows.js');
    const place = (): string => `${content.source.name}, row ${counts.findings + counts.others + 1}`;
    for await (const rows of parquetRows(content.source, OCSF_COLUMNS)) {
      for (const row of rows) await handleRecord({ ...outsideColumns, ...row }, place);
    }
  } else {
    const { name } = content.source;
    const cursor = new JsonCursor(decodeText(content.bytes)[Symbol.asyncIterator](), name);
    const first = await cursor.peek();
    if (first === undefined) return 'it is empty';
    if (first !== '{' && first !== '[') {
      if (FINDINGS_FILE_NAME.test(name)) throw cursor.problem('not JSON: expected "{" or "["');
      return 'it is not JSON, gzip, zip or Parquet';
    }
    await readJsonRecords(cursor, {
      record: handleRecord,
      page: (hasNextToken) => tally.signs.addPage(hasNextToken),
    });
  }
  if (counts.findings === 0 && counts.others > 0) {
    return content.source.name.includes(BRONZE_NAMES.asff)
      ? 'it is ASFF bronze, which only hubscore run reads, so its findings are missing here'
      : 'it holds no ASFF or OCSF finding';
  }
  tally.otherRecords += counts.others;
  return undefined;
}
