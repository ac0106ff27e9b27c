import { type Content, unpack } from '../../archives/unpack.js';
import { InputError } from '../../errors.js';
import { decodeText } from '../../storage/content/text.js';
import type { InputStream } from '../../storage/input-file.js';
import { describeIssues } from '../../validation.js';
import type { Finding } from '../finding.js';
import { asffFinding, isAsff } from './asff.js';
import { JsonCursor } from './json-cursor.js';
import { readJsonRecords, type RecordHandler } from './json-records.js';
import { isOcsf, ocsfFinding } from './ocsf.js';
import type { ReadingTally } from './reading-tally.js';

export type FindingHandler = (finding: Finding) => Promise<void> | void;

/** Passes findings on one by one, and counts them in the tally. Throws if the source is broken. */
export interface FindingSource {
  readonly name: string;
  read(handle: FindingHandler, tally: ReadingTally): Promise<void>;
}

/** A file with such a name was meant to hold findings, so it is never passed over as something else. */
const FINDINGS_FILE_NAME = /\.(\w*-?json\w*|gz|zip|parquet)$/i;

/** The findings of a file, in whichever form, wrapper, container and encoding. */
export function findingsFile(input: InputStream): FindingSource {
  return {
    name: input.name,
    async read(handle, tally): Promise<void> {
      const before = { skipped: tally.skippedFiles.length, files: tally.files };
      for await (const content of unpack(input)) {
        const whyNot = await readContent(content, handle, tally);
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

  if (content.kind === 'parquet') {
    await (await import('./parquet-records.js')).readParquetRecords(content.source, handleRecord);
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
  if (counts.findings === 0 && counts.others > 0) return 'it holds no ASFF or OCSF finding';
  tally.otherRecords += counts.others;
  return undefined;
}
