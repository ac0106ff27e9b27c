import { startOf } from '../days.js';
import type { Cell } from '../storage/content/csv-writing.js';
import type { DayAddress } from './layout.js';
import { fileColumns, type OutputTable } from './tables.js';

export function headerOf(table: OutputTable, { layout }: DayAddress): string[] {
  return fileColumns(table, layout).map(({ name }) => name);
}

/** The rows as a day's files hold them, with the company and the time that they all share. */
export function cellsOf(
  table: OutputTable,
  day: DayAddress,
  rows: readonly Readonly<Record<string, Cell>>[],
): Cell[][] {
  const names = headerOf(table, day);
  const shared: Record<string, Cell> = {
    company_id: day.company,
    cf_processed_time: startOf(day.date).toISOString(),
  };
  return rows.map((row) => names.map((name) => row[name] ?? shared[name] ?? ''));
}
