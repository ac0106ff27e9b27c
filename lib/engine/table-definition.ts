import type { TableName } from './query-engine.js';
import { identifier } from './sql.js';

export type ScalarType = 'string' | 'int' | 'bigint' | 'double' | 'timestamp';

export type DeclaredType =
  | ScalarType
  | { readonly list: DeclaredType }
  | { readonly map: DeclaredType }
  | { readonly struct: Readonly<Record<string, DeclaredType>> };

export interface ColumnDefinition {
  readonly name: string;
  readonly type: DeclaredType;
  readonly comment?: string;
}

/** Athena works partitions out from these, so none is ever registered or crawled. */
export type PartitionKey =
  | { readonly name: string; readonly values: 'days' }
  /** Every query has to name the values it wants. */
  | { readonly name: string; readonly values: 'any' }
  | { readonly name: string; readonly values: readonly string[] };

/** A table that hubscore writes, declared once for Glue, DuckDB and Parquet. */
export interface TableDefinition extends TableName {
  readonly description: string;
  readonly format: 'parquet' | 'json' | 'csv';
  readonly columns: readonly ColumnDefinition[];
  readonly partitions: readonly PartitionKey[];
  /** Otherwise a local Parquet table exists only while it has files, and has whatever columns they have. */
  readonly existsWhenEmpty?: boolean;
  /** A partition's folder under the table's, with `${key}` for each value. The default is `key=value/`. */
  readonly partitionPath?: string;
}

export function partitionPathOf({ partitions, partitionPath }: TableDefinition): string {
  return partitionPath ?? partitions.map(({ name }) => `${name}=\${${name}}/`).join('');
}

export function hiveType(type: DeclaredType): string {
  if (typeof type === 'string') return type;
  if ('list' in type) return `array<${hiveType(type.list)}>`;
  if ('map' in type) return `map<string,${hiveType(type.map)}>`;
  const fields = Object.entries(type.struct).map(
    ([name, field]) => `${name.toLowerCase()}:${hiveType(field)}`,
  );
  return `struct<${fields.join(',')}>`;
}

export function duckDbType(type: DeclaredType): string {
  if (typeof type === 'string') return type;
  if ('list' in type) return `${duckDbType(type.list)}[]`;
  if ('map' in type) return `map(string, ${duckDbType(type.map)})`;
  const fields = Object.entries(type.struct).map(
    ([name, field]) => `${identifier(name)} ${duckDbType(field)}`,
  );
  return `struct(${fields.join(', ')})`;
}
