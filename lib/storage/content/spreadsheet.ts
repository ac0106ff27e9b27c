import { text } from 'node:stream/consumers';
import Papa from 'papaparse';
import { InputError } from '../../errors.js';
import { type InputStream, isInputFile } from '../input-file.js';
import type { Bytes } from '../object-store.js';
import { type GuessedEncoding, isMisread, UNREADABLE } from './code-pages.js';
import { gunzipIfNeeded } from './streams.js';
import { decodeText } from './text.js';

export const DELIMITERS = [',', ';', '\t', '|'];
const LARGEST_SHEET_MB = 10;
export const LARGEST_SHEET_BYTES = LARGEST_SHEET_MB * 1024 * 1024;
/** As many as Excel has. */
const MOST_COLUMNS = 16_384;

export interface SheetRow {
  /** As the spreadsheet numbers it. */
  readonly number: number;
  /** Whether it has text to the right of the last header, as an unquoted comma leaves. */
  readonly overflows: boolean;
  /** Whether the sheet has this column, and the row ends before it. */
  readonly endsBefore: (header: string) => boolean;
  /** What would stand under this header, if the later lines of its cells were rows. */
  readonly inLaterLines: (header: string) => string[];
  /** The cell under the first of these headers that the sheet has, or the empty text. */
  readonly cell: (...headers: string[]) => string;
}

export interface Sheet {
  readonly name: string;
  /** Each as `headerKey` gives it. */
  readonly headers: readonly string[];
  /** Parses the rows anew, and keeps none, since they take many times the room of their text. */
  readonly forEachRow: (visit: (row: SheetRow) => void) => void;
}

/**
 * Reads an operator's CSV file as a spreadsheet may have saved it: in any encoding, with any delimiter, and with
 * a title above the row that has the `required` headers, each under any of its names. Headers match in any
 * case and spacing. Empty rows are left out.
 */
export async function readSheet(file: InputStream, required: readonly (readonly string[])[]): Promise<Sheet> {
  return sheetIn(file, await sheetText(file), required);
}

export function sheetIn(file: InputStream, whole: string, required: readonly (readonly string[])[]): Sheet {
  const content = whole.replace(/\r\n?/g, '\n');
  const wanted = required.map((names) => ({ name: names[0], keys: names.map(headerKey) }));
  let fewestMissing = wanted;
  for (const delimiter of DELIMITERS.filter((each) => fitsColumns(content, each))) {
    let header: { number: number; keys: string[] } | undefined;
    parse(content, delimiter, (cells, number) => {
      const keys = cells.length < wanted.length ? [] : cells.map((cell) => cell && headerKey(cell));
      const missing = wanted.filter((column) => !column.keys.some((key) => keys.includes(key)));
      if (missing.length < fewestMissing.length) fewestMissing = missing;
      if (missing.length === 0) header = { number, keys };
      return header === undefined;
    });
    if (header) return sheetOf(file.name, content, delimiter, header);
  }
  const advice = content.startsWith('PK') ? '; save the workbook as CSV' : '';
  const headers = `header${fewestMissing.length > 1 ? 's' : ''} ${fewestMissing.map(({ name }) => name).join(' and ')}`;
  throw new InputError(`${file.name}: no row has the ${headers}${advice}`);
}

/** For an id or a keyword. Full-width letters and invisible characters come in by typing and pasting. */
export function normalizeId(cell: string): string {
  return unpadded(cell.normalize('NFKC').replace(/\p{Cf}/gu, ''));
}

/** In lower case, and with no spaces, hyphens or underscores. */
export function headerKey(cell: string): string {
  return normalizeId(cell)
    .toLowerCase()
    .replace(/[\s_-]/g, '');
}

/** Marks what a wrong guess would turn into other letters, so that no such name is taken for the right one. */
export async function sheetText(file: InputStream): Promise<string> {
  let guessed: GuessedEncoding = 'utf8';
  const decoded = await text(decodeText(sheetBytes(file), (encoding) => (guessed = encoding)));
  return isMisread(decoded, guessed) ? decoded.replace(/\P{ASCII}/gu, UNREADABLE) : decoded;
}

/** A pipe's size, and a gzipped file's, show only as it is read. */
export async function* sheetBytes(file: InputStream): Bytes {
  const tooLarge = new InputError(
    `${file.name} is larger than ${LARGEST_SHEET_MB} MB, the limit for a companies, accounts, exceptions or controls file. Is it the right file?`,
  );
  if (isInputFile(file) && file.size > LARGEST_SHEET_BYTES) throw tooLarge;
  let size = 0;
  for await (const chunk of gunzipIfNeeded(file.read(), file.name)) {
    size += chunk.length;
    if (size > LARGEST_SHEET_BYTES) throw tooLarge;
    yield chunk;
  }
}

function sheetOf(
  name: string,
  content: string,
  delimiter: string,
  header: { number: number; keys: string[] },
): Sheet {
  const columns = new Map<string, number>();
  const columnOf = (title: string): number => {
    if (!columns.has(title)) columns.set(title, header.keys.indexOf(headerKey(title)));
    return columns.get(title) ?? -1;
  };
  const forEachRow: Sheet['forEachRow'] = (visit) =>
    parse(content, delimiter, (cells, number, error) => {
      // An unclosed quote swallows every row after it.
      if (error) throw new InputError(`${name}, row ${number}: ${error.message}`);
      if (number > header.number && cells.some((cell) => cell && normalizeId(cell)))
        visit({
          number,
          overflows: cells.slice(header.keys.length).some(unpadded),
          endsBefore: (title) => columnOf(title) >= cells.length,
          inLaterLines: (title) =>
            cells
              .flatMap((cell) => cell.match(/(?<=\n).*/g) ?? [])
              .filter((line) => line.includes(delimiter))
              .flatMap((line) => line.split(delimiter)[columnOf(title)] ?? []),
          cell: (...titles) => unpadded(cells[titles.map(columnOf).find((at) => at !== -1) ?? -1] ?? ''),
        });
      return true;
    });
  return { name, headers: header.keys, forEachRow };
}

/** Stops once `visit` returns false. */
function parse(
  content: string,
  delimiter: string,
  visit: (cells: string[], number: number, error?: Papa.ParseError) => boolean,
): void {
  let number = 0;
  Papa.parse<string[]>(content, {
    delimiter,
    newline: '\n',
    fastMode: false, // It would split all lines at once.
    step: ({ data, errors }, parser) => {
      if (!visit(data, ++number, errors[0])) parser.abort();
    },
  });
}

/** A line of JSON can have millions of commas, and would fill the memory with its cells. */
function fitsColumns(content: string, delimiter: string): boolean {
  let cells = 1;
  for (let at = 0; at < content.length && cells <= MOST_COLUMNS; at++) {
    if (content[at] === '\n') cells = 1;
    else if (content[at] === delimiter) cells++;
  }
  return cells <= MOST_COLUMNS;
}

/** Quotes that follow a space are not CSV's, and so are still there. */
export function unpadded(cell: string): string {
  return cell.trim().replace(/^"([^"]*)"$/, '$1');
}
