import { text } from 'node:stream/consumers';
import Papa from 'papaparse';
import { InputError } from '../../errors.js';
import type { InputStream } from '../input-file.js';
import { type GuessedEncoding, isMisread, UNREADABLE } from './code-pages.js';
import { gunzipIfNeeded } from './streams.js';
import { decodeText } from './text.js';

const DELIMITERS = [',', ';', '\t', '|'];

export interface SheetRow {
  /** As the spreadsheet numbers it. */
  readonly number: number;
  /** The sheet's, in lower case and with no spaces, hyphens or underscores. */
  readonly headers: readonly string[];
  /** Whether it has text to the right of the last header, as an unquoted comma leaves. */
  readonly overflows: boolean;
  /** The cell under the first of these headers that the sheet has, or the empty text. */
  readonly cell: (...headers: string[]) => string;
}

/**
 * Reads a small CSV file as a spreadsheet may have saved it: in any encoding, with any delimiter, and with a
 * title above the row that has the `required` headers, each under any of its names. Headers match in any
 * case and spacing. Empty rows are left out.
 */
export async function readSheet(
  file: InputStream,
  required: readonly (readonly string[])[],
): Promise<SheetRow[]> {
  const content = (await textOf(file)).replace(/\r\n?/g, '\n');
  const isHeader = (cells: readonly string[]): boolean =>
    required.every((names) => names.some((name) => cells.map(headerKey).includes(headerKey(name))));
  for (const delimiter of DELIMITERS) {
    const { data, errors } = Papa.parse<string[]>(content, { delimiter, newline: '\n' });
    const rows = data.map((cells) => cells.map(unpadded));
    const headerAt = rows.findIndex(isHeader);
    if (headerAt === -1) continue;
    // An unclosed quote swallows every row after it.
    if (errors[0])
      throw new InputError(`${file.name}, row ${(errors[0].row ?? 0) + 1}: ${errors[0].message}`);
    return rowsBelow(headerAt, rows);
  }
  const advice = content.startsWith('PK') ? '; save the workbook as CSV' : '';
  throw new InputError(
    `${file.name}: no row has the header${required.length > 1 ? 's' : ''} ${required.map(([name]) => name).join(' and ')}${advice}`,
  );
}

/** For an id or a keyword. Full-width letters and invisible characters come in by typing and pasting. */
export function normalizeId(cell: string): string {
  return unpadded(cell.normalize('NFKC').replace(/\p{Cf}/gu, ''));
}

/** Marks what a wrong guess would turn into other letters, so that no such name is taken for the right one. */
async function textOf(file: InputStream): Promise<string> {
  let guessed: GuessedEncoding = 'utf8';
  const bytes = gunzipIfNeeded(file.read(), file.name);
  const decoded = await text(decodeText(bytes, (encoding) => (guessed = encoding)));
  return isMisread(decoded, guessed) ? decoded.replace(/\P{ASCII}/gu, UNREADABLE) : decoded;
}

function rowsBelow(headerAt: number, rows: readonly (readonly string[])[]): SheetRow[] {
  const keys = rows[headerAt]?.map(headerKey) ?? [];
  const indexOf = (headers: readonly string[]): number | undefined =>
    headers.map((name) => keys.indexOf(headerKey(name))).find((index) => index !== -1);
  const rowOf = (cells: readonly string[], index: number): SheetRow => ({
    number: index + 1,
    headers: keys,
    overflows: cells.slice(keys.length).some(Boolean),
    cell: (...headers) => cells[indexOf(headers) ?? -1] ?? '',
  });
  return rows.flatMap((cells, index) =>
    index > headerAt && cells.some(normalizeId) ? [rowOf(cells, index)] : [],
  );
}

function headerKey(cell: string): string {
  return normalizeId(cell)
    .toLowerCase()
    .replace(/[\s_-]/g, '');
}

/** Quotes that follow a space are not CSV's, and so are still there. */
function unpadded(cell: string): string {
  return cell.trim().replace(/^"([^"]*)"$/, '$1');
}
