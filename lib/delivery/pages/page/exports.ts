import type { CompanyId } from '../../../companies/company-id.js';
import { RESOURCE_CSV_HEADER, resourceCells } from '../../../results/resources-csv.js';
import { cellsOf, headerOf } from '../../../results/tables.js';
import type { ControlRow } from '../../../scoring/control-row.js';
import type { AgedResource } from '../../../scoring/deadlines.js';
import { csvText } from '../../../storage/content/csv-writing.js';

export interface PageDay {
  readonly company: CompanyId;
  readonly date: string;
}

/** Without it, Excel takes the file for the machine's code page and garbles Japanese. */
const BYTE_ORDER_MARK = '\uFEFF';

/** Saves the rows as the published `control_status` files have them. */
export function exportControls(day: PageDay, rows: readonly ControlRow[]): void {
  const header = headerOf('control_status', { ...day, layout: 'company' });
  save(day, 'controls', csvText([header, ...cellsOf(header, day, rows)]));
}

export function exportResources(day: PageDay, name: string, rows: readonly AgedResource[]): void {
  save(
    day,
    name,
    BYTE_ORDER_MARK + csvText([RESOURCE_CSV_HEADER, ...resourceCells(day.company, day.date, rows)]),
  );
}

function save({ company, date }: PageDay, name: string, text: string): void {
  const link = document.createElement('a');
  link.href = URL.createObjectURL(new Blob([text], { type: 'text/csv;charset=utf-8' }));
  link.download = `${company}-${date}-${name}.csv`;
  link.click();
  URL.revokeObjectURL(link.href);
}
