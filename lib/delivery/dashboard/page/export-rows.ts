import { cellsOf, headerOf } from '../../../results/tables.js';
import type { ControlRow } from '../../../scoring/control-row.js';
import { csvText } from '../../../storage/content/csv-writing.js';

/** Saves the rows in the columns of the published `control_status` files. */
export function exportRows(company: string, date: string, rows: readonly ControlRow[]): void {
  const day = { company, date, layout: 'company' } as const;
  const text = csvText([headerOf('control_status', day), ...cellsOf('control_status', day, rows)]);
  const link = document.createElement('a');
  link.href = URL.createObjectURL(new Blob([text], { type: 'text/csv' }));
  link.download = `${company}-${date}-controls.csv`;
  link.click();
  URL.revokeObjectURL(link.href);
}
