import writeXlsxFile, { type Cell as XlsxCell } from 'write-excel-file/universal';
import { type Cell, csvText } from '../../../storage/content/csv-writing.js';
import { printable } from '../../../wording.js';
import type { ExportFormat, Sheet } from './browser.js';

/** Excel takes a file with a longer one for damaged. */
const LONGEST_CELL = 32_767;
const COLUMN_WIDTH = { least: 10, most: 60, rowsLookedAt: 100 };

export async function save(sheet: Sheet, format: ExportFormat): Promise<void> {
  const link = document.createElement('a');
  link.href = URL.createObjectURL(format === 'csv' ? csvOf(sheet) : await workbookOf(sheet));
  link.download = `${sheet.name}.${format}`;
  link.click();
  URL.revokeObjectURL(link.href);
}

function csvOf({ rows, hasByteOrderMark }: Sheet): Blob {
  return new Blob([hasByteOrderMark ? '\uFEFF' : '', csvText(rows)], { type: 'text/csv;charset=utf-8' });
}

function workbookOf({ rows }: Sheet): Promise<Blob> {
  const { least, most, rowsLookedAt } = COLUMN_WIDTH;
  const columns = rows[0]?.map((_, column) => {
    const lengths = rows.slice(0, rowsLookedAt).map((row) => String(row[column]).length + 2);
    return { width: Math.min(Math.max(least, ...lengths), most) };
  });
  return writeXlsxFile(
    rows.map((row) => row.map(xlsxCell)),
    { columns, stickyRowsCount: 1 },
  ).toBlob();
}

/** The format `@` keeps an id text, even when someone edits its cell. XML cannot hold control characters. */
function xlsxCell(cell: Cell): XlsxCell {
  return typeof cell === 'string'
    ? { type: String, format: '@', value: printable(cell).slice(0, LONGEST_CELL) }
    : cell;
}
