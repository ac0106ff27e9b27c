import { StringDecoder } from 'node:string_decoder';
import Papa from 'papaparse';
import { InputError } from '../../errors.js';
import type { Bytes } from '../object-store.js';

export type CsvRecord = Record<string, string>;

/** Streams a CSV file that a program wrote (UTF-8, commas, a header), in batches. `name` is for errors. */
export async function* readCsv(source: Bytes, name: string): AsyncIterable<CsvRecord[]> {
  let header: string[] | undefined;
  let rowsRead = 0;
  for await (const block of wholeRecords(source)) {
    const text = withLineFeeds(block);
    const { data: rows, errors } = Papa.parse<string[]>(text, { delimiter: ',', newline: '\n' });
    if (errors[0]) {
      throw new InputError(`${name}, row ${rowsRead + (errors[0].row ?? 0) + 1}: ${errors[0].message}`);
    }
    if (text.endsWith('\n')) rows.pop();
    const columns = (header ??= rows.shift() ?? []);
    const isBlankLine = (cells: string[]): boolean =>
      columns.length > 1 && cells.length === 1 && cells[0]?.trim() === '';
    yield rows
      .filter((cells) => !isBlankLine(cells))
      .map((cells) => {
        rowsRead++;
        if (cells.length !== columns.length) {
          throw new InputError(`${name}, row ${rowsRead}: ${cells.length} cells, not ${columns.length}`);
        }
        const record: CsvRecord = {};
        columns.forEach((column, index) => (record[column] = cells[index] ?? ''));
        return record;
      });
  }
}

/** One file may end its lines in several ways. Inside quotes, each is part of a cell. */
function withLineFeeds(block: string): string {
  return block.includes('\r')
    ? block.replace(/("[^"]*")|\r\n?/g, (_, quoted?: string) => quoted ?? '\n')
    : block;
}

/** Cuts the text only at line ends that are outside quotes. */
async function* wholeRecords(source: Bytes): AsyncIterable<string> {
  const decoder = new StringDecoder('utf8');
  let pending = '';
  for await (const chunk of source) {
    pending += decoder.write(chunk);
    const block = pending.slice(0, lastRecordEnd(pending));
    pending = pending.slice(block.length);
    if (block !== '') yield block;
  }
  pending += decoder.end();
  if (pending !== '') yield pending;
}

function lastRecordEnd(text: string): number {
  let end = text.lastIndexOf('\n') + 1;
  let quotes = countQuotes(text, 0, end);
  while (quotes % 2 === 1) {
    const earlier = text.lastIndexOf('\n', end - 2) + 1;
    quotes -= countQuotes(text, earlier, end);
    end = earlier;
  }
  return end;
}

function countQuotes(text: string, start: number, end: number): number {
  let count = 0;
  for (let at = text.indexOf('"', start); at !== -1 && at < end; at = text.indexOf('"', at + 1)) count++;
  return count;
}

/** Rewrites CSV that has a backslash before each quote and backslash in a cell, as Spark's does by default. */
export async function* withDoubledQuotes(source: Bytes): Bytes {
  let carried = '';
  for await (const chunk of source) {
    // Latin-1 keeps every byte, wherever a chunk ends.
    const text = carried + Buffer.from(chunk).toString('latin1');
    carried = '';
    const doubled = text.replace(/\\(["\\]|$)/g, (_, escaped: string) => {
      if (escaped === '') carried = '\\';
      return escaped === '"' ? '""' : escaped;
    });
    yield Buffer.from(doubled, 'latin1');
  }
  yield Buffer.from(carried);
}
