import type { CompanyId } from '../../companies/company-id.js';
import type { DayAddress } from '../../results/layout.js';
import { RESOURCE_CSV_HEADER, resourceCells } from '../../results/resources-csv.js';
import type { AgedResource } from '../../scoring/deadlines.js';
import { type Cell, csvText } from '../../storage/content/csv-writing.js';
import { table, truncate } from './table.js';

const NAME_WIDTH = 24;

/** Some rows of one company's day. */
export type DayResources = readonly [day: DayAddress, rows: readonly AgedResource[]];

type TableRow = Omit<AgedResource, 'accepted'> & {
  readonly company_id?: CompanyId;
};

/** An id is never cut, since it is there to be copied. Rows that name their company get a column for it. */
export function resourcesTable(rows: readonly TableRow[], width: number): string {
  const company = rows[0]?.company_id === undefined ? [] : ['Company'];
  return table(
    [...company, 'Severity', 'Days', 'State', 'Control', 'Account', 'Region', 'Resource', 'Title'],
    rows.map((row) => [
      ...company.map(() => row.company_id ?? ''),
      row.severity,
      `${row.age_at_least ? 'at least ' : ''}${row.age_days}`,
      stateOf(row),
      row.control_id,
      accountText(row.account_id, row.account_name),
      row.region_id,
      row.resource_id,
      row.control_title,
    ]),
    width,
  );
}

function stateOf({ accepted_until, suppressed, overdue }: TableRow): string {
  if (accepted_until !== undefined) return `accepted until ${accepted_until}`;
  return suppressed ? 'suppressed' : overdue ? 'overdue' : 'failing';
}

export function accountText(id: string, name = ''): string {
  return `${id} ${truncate(NAME_WIDTH, name)}`.trim();
}

export async function* resourcesCsv(batches: AsyncIterable<DayResources>): AsyncIterable<string> {
  yield csvText([RESOURCE_CSV_HEADER]);
  for await (const [day, rows] of batches) yield csvText(resourceCells(day.company, day.date, rows));
}

/** One array, with a row on each line. */
export async function* resourcesJson(batches: AsyncIterable<DayResources>): AsyncIterable<string> {
  let count = 0;
  const line = (cells: readonly Cell[]): string => {
    const row: Record<string, unknown> = Object.fromEntries(
      RESOURCE_CSV_HEADER.map((name, index) => [name, cells[index]]),
    );
    if (row.accepted_until === '') row.accepted_until = null;
    return `${count++ === 0 ? '[' : ','}\n  ${JSON.stringify(row)}`;
  };
  for await (const [day, rows] of batches)
    yield resourceCells(day.company, day.date, rows).map(line).join('');
  yield count === 0 ? '[]\n' : '\n]\n';
}
