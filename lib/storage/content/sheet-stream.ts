import Papa from 'papaparse';
import { z } from 'zod';
import { InputError } from '../../errors.js';
import type { Bytes } from '../object-store.js';
import { withDoubledQuotes } from './csv-reading.js';
import { LARGEST_VALUE_BYTES } from './json-cursor.js';
import { DELIMITERS, normalizeId, unpadded } from './spreadsheet.js';
import { bytesOf, peek } from './streams.js';
import { decodeText } from './text.js';

const SAMPLE_BYTES = 256 * 1024;
const MOST_ROWS_ABOVE_HEADER = 20;
/** A cell of JSON as Spark writes it, with a backslash before each quote. */
const SPARK_JSON_CELL = /(^|[,;\t|])"\[?\{?\\"\w/m;
/** How Databricks, Kibana and database clients write a null. */
const NULL_CELL = /^(null|NULL|\\N|-|)$/;

const parsedSchema = z.object({
  data: z.custom<string[][]>(Array.isArray),
  errors: z.array(z.object({ row: z.number(), message: z.string() })),
  meta: z.object({ cursor: z.number() }),
});

export interface StreamedRow {
  /** As a spreadsheet numbers it. */
  readonly number: number;
  readonly cells: Readonly<Record<string, string | null>>;
}

/** How well a row would do as the header. Zero for not at all. */
export type HeaderRating = (cells: readonly string[]) => number;

/**
 * The rows of a CSV file of any size, as a program or a spreadsheet saved it: in any encoding, with any delimiter,
 * and with a title above the header. Undefined if no row near its start will do as the header.
 */
export async function streamSheet(
  source: Bytes,
  name: string,
  ratingFor: (sample: string) => HeaderRating,
): Promise<AsyncIterable<StreamedRow[]> | undefined> {
  const { head, bytes } = await peek(source, SAMPLE_BYTES);
  let sample = '';
  for await (const text of withLineFeeds(decodeText(bytesOf(head.subarray(0, SAMPLE_BYTES))))) sample += text;
  const rate = ratingFor(sample);
  const [best] = DELIMITERS.flatMap((delimiter) =>
    Papa.parse<string[]>(sample, { delimiter, newline: '\n', preview: MOST_ROWS_ABOVE_HEADER }).data.map(
      (cells, index) => ({ delimiter, number: index + 1, rating: rate(cells.map(unpadded)) }),
    ),
  ).sort((left, right) => right.rating - left.rating);
  if (!best?.rating) return undefined;
  const text = withLineFeeds(decodeText(SPARK_JSON_CELL.test(sample) ? withDoubledQuotes(bytes) : bytes));
  return underHeader(rowsOf(text, best.delimiter, name), best.number, name);
}

interface Rows {
  readonly rows: string[][];
  /** Whether its last row has no line end. */
  readonly isOpen: boolean;
}

async function* underHeader(
  batches: AsyncIterable<Rows>,
  headerNumber: number,
  name: string,
): AsyncIterable<StreamedRow[]> {
  let header: string[] = [];
  let number = 0;
  for await (const { rows, isOpen } of batches) {
    yield rows.flatMap((row): StreamedRow[] => {
      const cells = row.map(unpadded);
      if (++number === headerNumber) header = cells.map(normalizeId);
      // Files that were joined repeat the header.
      const isHeader = header.every((title, index) => title === normalizeId(cells[index] ?? ''));
      if (isHeader || cells.every((cell) => cell === '')) return [];
      if (cells.slice(header.length).some(Boolean) || (isOpen && cells.length < header.length))
        throw new InputError(
          `${name}, row ${number}: it has ${cells.length} cells under ${header.length} headers, so it is cut off or a quote is missing`,
        );
      const valueAt = (index: number): string | null =>
        NULL_CELL.test(cells[index] ?? '') ? null : (cells[index] ?? null);
      return [{ number, cells: Object.fromEntries(header.map((title, index) => [title, valueAt(index)])) }];
    });
  }
}

async function* rowsOf(texts: AsyncIterable<string>, delimiter: string, name: string): AsyncIterable<Rows> {
  let pending = '';
  let rowsRead = 0;
  const parse = (isOpen: boolean): Rows => {
    const { data, errors, meta } = parsedSchema.parse(
      new Papa.Parser({ delimiter, newline: '\n' }).parse(pending, 0, !isOpen),
    );
    // One in the row that is not yet whole may be no more than where the chunk ends.
    const error = errors.find(({ row }) => isOpen || row < data.length);
    if (error) throw new InputError(`${name}, row ${rowsRead + error.row + 1}: ${error.message}`);
    rowsRead += data.length;
    pending = pending.slice(meta.cursor);
    return { rows: data, isOpen };
  };
  for await (const text of texts) {
    pending += text;
    yield parse(false);
    if (pending.length > LARGEST_VALUE_BYTES)
      throw new InputError(`${name}, row ${rowsRead + 1}: it is larger than 10 MB, or a quote is not closed`);
  }
  yield parse(true);
}

async function* withLineFeeds(texts: AsyncIterable<string>): AsyncIterable<string> {
  let isAfterReturn = false;
  for await (const text of texts) {
    yield (isAfterReturn && text.startsWith('\n') ? text.slice(1) : text).replace(/\r\n?/g, '\n');
    if (text !== '') isAfterReturn = text.endsWith('\r');
  }
}
