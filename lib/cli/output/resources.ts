import type { DayAddress } from '../../results/layout.js';
import { RESOURCE_CSV_HEADER, resourceCells } from '../../results/resources-csv.js';
import type { AgedResource } from '../../scoring/deadlines.js';
import { type Cell, csvText } from '../../storage/content/csv-writing.js';
import { table, truncate } from './table.js';

const NAME_WIDTH = 24;

/** An id is never cut, since it is there to be copied. */
export function resourcesTable(rows: readonly AgedResource[], width: number): string {
  return table(
    ['Severity', 'Days', 'State', 'Control', 'Account', 'Region', 'Resource', 'Title'],
    rows.map((row) => [
      row.severity,
      `${row.age_at_least ? 'at least ' : ''}${row.age_days}`,
      row.suppressed ? 'suppressed' : row.overdue ? 'overdue' : 'failing',
      row.control_id,
      accountText(row.account_id, row.account_name),
      row.region_id,
      row.resource_id,
      row.control_title,
    ]),
    width,
  );
}

export function accountText(id: string, name = ''): string {
  return `${id} ${truncate(NAME_WIDTH, name)}`.trim();
}

export async function* resourcesCsv(
  day: DayAddress,
  batches: AsyncIterable<AgedResource[]>,
): AsyncIterable<string> {
  yield csvText([RESOURCE_CSV_HEADER]);
  for await (const rows of batches) yield csvText(resourceCells(day.company, day.date, rows));
}

/** One array, with a row on each line. */
export async function* resourcesJson(
  day: DayAddress,
  batches: AsyncIterable<AgedResource[]>,
): AsyncIterable<string> {
  let count = 0;
  const line = (cells: readonly Cell[]): string => {
    const row = Object.fromEntries(RESOURCE_CSV_HEADER.map((name, index) => [name, cells[index]]));
    return `${count++ === 0 ? '[' : ','}\n  ${JSON.stringify(row)}`;
  };
  for await (const rows of batches) yield resourceCells(day.company, day.date, rows).map(line).join('');
  yield count === 0 ? '[]\n' : '\n]\n';
}
