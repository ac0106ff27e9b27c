import type { CompanyId } from '../companies/company-id.js';
import type { Day } from '../days.js';
import type { AgedResource } from '../scoring/deadlines.js';
import type { Cell } from '../storage/content/csv-writing.js';
import { cellsOf, OUTPUT_COLUMNS } from './tables.js';

/** The columns of `failing_resources`, and then what the deadlines and the accepted risks make of each row. */
export const RESOURCE_CSV_HEADER: readonly string[] = [
  ...OUTPUT_COLUMNS.failing_resources.map(({ name }) => name),
  'age_days',
  'age_at_least',
  'overdue',
  'accepted_until',
];

export function resourceCells(company: CompanyId, date: Day, rows: readonly AgedResource[]): Cell[][] {
  return cellsOf(RESOURCE_CSV_HEADER, { company, date }, rows);
}
