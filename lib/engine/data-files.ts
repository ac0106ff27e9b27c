import { unescape } from 'node:querystring';
import { startOfStream } from '../storage/content/streams.js';
import type { StoredFile } from '../storage/input-file.js';
import type { ColumnDefinition } from './table-definition.js';

/** A file of a table, and the values of the columns that are not in the file itself. */
export type DataFile = StoredFile & { readonly partitionValues: ReadonlyMap<string, string | null> };

export interface TableFolder {
  readonly files: readonly DataFile[];
  /** Where the table has a log that declares them. */
  readonly columns?: readonly ColumnDefinition[];
}

/** As on Athena, names that start with `_` or `.` hold no data: `_temporary/`, `.crc` files. */
export function isHiddenInTable(path: string): boolean {
  return /(^|\/)(\.|_[^/=]*(\/|$))/.test(path);
}

/** The values in a path's `key=value` folders. */
export function partitionValuesIn(path: string): Map<string, string | null> {
  const pairs = [...path.matchAll(/(?<=^|\/)([^/=]+)=([^/]*)(?=\/)/g)];
  return new Map(
    pairs.map(([, key = '', value = '']) => [
      key,
      /^(__HIVE_DEFAULT_PARTITION__)?$/.test(value) ? null : unescape(value),
    ]),
  );
}

/** Athena and Hive write their files without an extension. */
export async function isParquet(file: StoredFile): Promise<boolean> {
  return (
    /\.parquet$/i.test(file.key) || (await startOfStream(file.read({ offset: 0, length: 4 }), 4)) === 'PAR1'
  );
}
