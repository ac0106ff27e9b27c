import { stringify } from 'csv-stringify/sync';

export type Cell = string | number | boolean;

/** Matches the start of a cell that `csvText` has guarded, in JavaScript and in both engines. */
export const GUARDED_FORMULA = "^'[-=+@\\t\\r＝＋－＠]";
const IS_GUARDED = new RegExp(GUARDED_FORMULA);

/** A cell as it was before `csvText` guarded it. */
export function withoutFormulaGuard(cell: string): string {
  return cell.startsWith("'") && IS_GUARDED.test(cell) ? cell.slice(1) : cell;
}

/** A text cell that a spreadsheet would run as a formula gets a leading apostrophe. */
export function csvText(rows: readonly (readonly Cell[])[]): string {
  // Most other cells are one of a few hundred titles or standards, so each is encoded once.
  const encoded = new Map<string, string>();
  const encode = (cell: string): string => {
    if (/^(\w[^",\r\n]*)?$/.test(cell)) return cell;
    let text = encoded.get(cell);
    if (text === undefined) {
      text = stringify([[cell]], { escape_formulas: true, quoted_match: /\r/, eof: false });
      encoded.set(cell, text);
    }
    return text;
  };
  // In sorted rows most cells repeat the one above.
  let above: readonly Cell[] = [];
  const cells: string[] = [];
  const lines = rows.map((row) => {
    if (cells.length > row.length) cells.length = row.length;
    row.forEach((cell, column) => {
      if (cell !== above[column]) cells[column] = typeof cell === 'string' ? encode(cell) : String(cell);
    });
    above = row;
    return cells.join(',');
  });
  return [...lines, ''].join('\n');
}
