import type { DayRange } from '../days.js';
import { HubscoreError } from '../errors.js';
import type { ObjectStore } from '../storage/object-store.js';
import type { Column } from './column-type.js';
import type { Dialect } from './dialect.js';

export interface TableName {
  readonly database: string;
  readonly name: string;
}

export interface Table extends TableName {
  readonly columns: readonly Column[];
  /** What to put after FROM. */
  readonly relation: string;
  /** Whether a query that holds something of every row has to be able to spill. */
  readonly exceedsMemory?: boolean;
  /** Given if it is so small that planning a query takes longer than running it, and the engine pools such queries. */
  readonly poolTicket?: object;
  /** Where its files lie, if the caller may list them. */
  readonly folder?: { readonly store: ObjectStore; readonly prefix: string };
}

/** The partitions worth reading, for a table that is partitioned by this key. */
export interface PartitionRange extends DayRange {
  readonly key: string;
}

/** Athena gives every value as text and DuckDB gives it typed, so callers validate what they read. */
export type Row = Record<string, unknown>;

/** A query without its ORDER BY, and the columns of its result that sort it. */
export interface SortedQuery {
  readonly select: string;
  readonly order: readonly string[];
}

/** Writes a query over the tables that it is given. It reads them by their `relation` alone. */
export type QueryOver = (tables: readonly Table[]) => SortedQuery;

export interface QueryEngine {
  readonly dialect: Dialect;
  listDatabases(): Promise<string[]>;
  hasTable(table: TableName): Promise<boolean>;
  /** Undefined only when the table does not exist. One that may not be read is an error. */
  findTable(table: TableName, partitions?: PartitionRange): Promise<Table | undefined>;
  /** The result in order, in batches. */
  query(sql: string): AsyncIterable<Row[]>;
  /** The same for tables with a `poolTicket`. It may be answered in one statement with other callers' queries. */
  queryPooled?(tables: readonly Table[], over: QueryOver): AsyncIterable<Row[]>;
}

export function sqlOf({ select, order }: SortedQuery): string {
  return `${select}\nORDER BY ${order.join(', ')}`;
}

export function qualifiedName({ database, name }: TableName): string {
  return `${database}.${name}`;
}

export async function allRows<T>(batches: AsyncIterable<T[]>): Promise<T[]> {
  const collected: T[][] = [];
  for await (const batch of batches) collected.push(batch);
  return collected.flat();
}

/** The table is another environment's, in a bucket that this one was not given. */
export class ForeignTableError extends HubscoreError {
  override name = 'ForeignTableError';
}
