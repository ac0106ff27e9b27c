import { stringify } from 'csv-stringify/sync';

export type Cell = string | number;

/** A text cell that a spreadsheet would run as a formula gets a leading apostrophe. */
export function csvText(rows: readonly (readonly Cell[])[]): string {
  // The rows repeat a few hundred ids, so each is encoded once.
  const encoded = new Map<string, string>();
  const encode = (cell: string): string => {
    let text = encoded.get(cell);
    if (text === undefined) {
      text = /^(\w[\w./:-]*)?$/.test(cell)
        ? cell
        : stringify([[cell]], { escape_formulas: true, quoted_match: /\r/, eof: false });
      encoded.set(cell, text);
    }
    return text;
  };
  let text = '';
  for (const row of rows) {
    let separator = '';
    for (const cell of row) {
      text += separator + (typeof cell === 'number' ? String(cell) : encode(cell));
      separator = ',';
    }
    text += '\n';
  }
  return text;
}
