import stringWidth from 'string-width';
import { printable } from '../../wording.js';

/** A number, a signed change or a score, but not an account id. */
const NUMERIC = /^([+-]?\d{1,11}(,\d{3})*(\.\d+)?%?|-|)$/;

function widthOf(text: string): number {
  return /^[ -~─]*$/.test(text) ? text.length : stringWidth(text);
}

const NARROWEST_CUT = 24;
/** A longer cell juts out, and does not widen every other row. */
const WIDEST_COLUMN = 120;

/** Lines up cells under their headers, with numbers to the right. The last column is cut to fit `lineWidth`. */
export function table(
  headers: readonly string[],
  rows: readonly (readonly (string | number)[])[],
  lineWidth = Infinity,
): string {
  const body = rows.map((row) => row.map((cell) => printable(String(cell))));
  let room = lineWidth;
  const columns = headers.map((header, index) => {
    const cells = body.map((row) => row[index] ?? '');
    const widest = cells.reduce((most, cell) => Math.max(most, widthOf(cell)), widthOf(header));
    const cutAt = index < headers.length - 1 ? Infinity : Math.max(room, NARROWEST_CUT);
    const width = Math.min(widest, cutAt, WIDEST_COLUMN);
    room -= width + 2;
    return { width, cutAt, isNumeric: cells.some(Boolean) && cells.every((cell) => NUMERIC.test(cell)) };
  });
  const line = (cells: readonly string[]): string =>
    columns
      .map(({ width, cutAt, isNumeric }, index) => {
        const cell = truncate(cutAt, cells[index] ?? '');
        const padding = ' '.repeat(Math.max(width - widthOf(cell), 0));
        return isNumeric ? padding + cell : cell + padding;
      })
      .join('  ')
      .trimEnd();
  return [headers.map(printable), columns.map(({ width }) => '─'.repeat(width)), ...body]
    .map(line)
    .join('\n');
}

/** For a text that may be of any length, and is not needed whole. */
export function truncate(width: number, text: string): string {
  if (widthOf(text) <= width) return text;
  let start = '';
  for (const { segment } of new Intl.Segmenter().segment(text)) {
    if (widthOf(start + segment) >= width) break;
    start += segment;
  }
  return `${start}…`;
}
