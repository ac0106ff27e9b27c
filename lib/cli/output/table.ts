import stringWidth from 'string-width';
import { printable } from './terminal.js';

/** A number, a signed change or a score, but not an account id. */
const NUMERIC = /^([+-]?\d{1,11}(\.\d+)?%?|-|)$/;

function widthOf(text: string): number {
  return /^[ -~─]*$/.test(text) ? text.length : stringWidth(text);
}

/** Lines up cells under their headers, with numbers to the right. */
export function table(headers: readonly string[], rows: readonly (readonly (string | number)[])[]): string {
  const body = rows.map((row) => row.map((cell) => printable(String(cell))));
  const columns = headers.map((header, index) => {
    const cells = body.map((row) => row[index] ?? '');
    return {
      width: cells.reduce((widest, cell) => Math.max(widest, widthOf(cell)), widthOf(header)),
      isNumeric: cells.some(Boolean) && cells.every((cell) => NUMERIC.test(cell)),
    };
  });
  const line = (cells: readonly string[]): string =>
    columns
      .map(({ width, isNumeric }, index) => {
        const cell = cells[index] ?? '';
        const padding = ' '.repeat(width - widthOf(cell));
        return isNumeric ? padding + cell : cell + padding;
      })
      .join('  ')
      .trimEnd();
  return [headers.map(printable), columns.map(({ width }) => '─'.repeat(width)), ...body]
    .map(line)
    .join('\n');
}
