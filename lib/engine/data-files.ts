import { unescape } from 'node:querystring';
import { startOfStream } from '../storage/content/streams.js';
import type { StoredFile } from '../storage/input-file.js';
import type { ColumnDefinition, DeclaredType } from './table-definition.js';

/** What a table's folders or its log say of one of its files. */
export interface TableFacts {
  /** The values of the columns that are not in the file itself. */
  readonly partitionValues: ReadonlyMap<string, string | null>;
  /** Present unless the file's rows and names are the table's. It reads more files, so ask only of those that are wanted. */
  readonly layout?: () => Promise<FileLayout>;
}

export type DataFile = StoredFile & TableFacts;

export interface FileLayout {
  /** A bit for each row of the file, the highest of a byte first. */
  readonly deletedRows?: Uint8Array;
  /** The table's columns, if the file has them under other names. */
  readonly fields?: readonly MappedField[];
}

/** `stored` is absent if the file has no such field. */
export interface MappedField {
  readonly name: string;
  readonly type: DeclaredType;
  readonly stored?: { readonly name: string; readonly inner: MappedInside };
}

/** Undefined for a value that has no struct in it. */
export type MappedInside =
  | { readonly fields: readonly MappedField[] }
  | { readonly items: MappedInside }
  | { readonly values: MappedInside }
  | undefined;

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
