import { z } from 'zod';
import type { CompanyId } from '../companies/company-id.js';
import type { Day } from '../days.js';
import type { StoredTable } from './tables.js';

export const layoutSchema = z.enum(['company', 'hive']);
export const compressionSchema = z.enum(['gzip', 'none']);

export type Layout = z.infer<typeof layoutSchema>;
export type Compression = z.infer<typeof compressionSchema>;

export const SUCCESS_MARKER = '_SUCCESS';

/** One company's result for one day. */
export interface DayAddress {
  readonly company: CompanyId;
  readonly date: Day;
  readonly layout: Layout;
}

/** A day that is to be written. */
export interface DayTarget extends DayAddress {
  readonly compression: Compression;
}

/** What comes before the date in the keys of one of a company's tables. */
export function daysPrefix(table: StoredTable, company: string, layout: Layout): string {
  return layout === 'company' ? `${company}/aws/${table}/` : `${table}/company_id=${company}/date=`;
}

export function dayFolder(table: StoredTable, { company, date, layout }: DayAddress): string {
  return `${daysPrefix(table, company, layout)}${date}/`;
}

export function partName(index: number, compression: Compression): string {
  return `part-${String(index).padStart(5, '0')}.csv${compression === 'gzip' ? '.gz' : ''}`;
}

/** Spark's parts have longer names. */
export function isOwnPart(key: string): boolean {
  return /\/part-\d{5}\.csv(\.gz)?$/.test(key);
}
