import path from 'node:path';
import { text } from 'node:stream/consumers';
import { z } from 'zod';
import { InputError, messageOf } from '../../errors.js';
import { readJson } from '../../storage/content/json.js';
import { FolderStore } from '../../storage/stores/folder-store.js';
import { daySchema } from '../../validation.js';
import { tableFolder } from '../catalog.js';
import { parseColumnType } from '../column-type.js';
import { duckDbDialect } from '../dialect.js';
import {
  allRows,
  type PartitionRange,
  qualifiedName,
  type QueryEngine,
  type Row,
  type Table,
  type TableName,
} from '../query-engine.js';
import { identifier } from '../sql.js';
import type { ColumnDefinition } from '../table-definition.js';
import { TABLE_FILE, tableFileSchema } from './lake-catalog.js';
import {
  dataFilePattern,
  declaredFiles,
  type DuckDbColumn,
  folderValues,
  parquetFiles,
  partitionedParquetFiles,
} from './lake-relations.js';
import type { DuckDbSession } from './session.js';

const descriptionSchema = z.array(z.object({ column_name: z.string(), column_type: z.string() }));

/** As on Athena, names that start with `_` or `.` hold no data: `_delta_log/`, `_temporary/`, `.crc` files. */
const HIDDEN = /(^|\/)(\.|_[^/=]*(\/|$))/;

/** Bronze takes about eight times its files' size. This leaves room for a second table and a second query. */
const MEMORY_PER_PARQUET_BYTE = 32;

/** Queries the tables of a lake, and tables loaded into memory. */
export class DuckDbEngine implements QueryEngine {
  readonly dialect = duckDbDialect;
  private readonly loaded = new Map<string, Table>();

  constructor(
    private readonly session: DuckDbSession,
    private readonly lake?: FolderStore,
  ) {}

  async listDatabases(): Promise<string[]> {
    return (await this.lake?.folders('')) ?? [];
  }

  async hasTable(table: TableName): Promise<boolean> {
    return (await this.findTable(table)) !== undefined;
  }

  async findTable(table: TableName, partitions?: PartitionRange): Promise<Table | undefined> {
    const loaded = this.loaded.get(qualifiedName(table));
    if (loaded !== undefined || this.lake === undefined) return loaded;
    try {
      return await this.openTable(this.lake, table, partitions);
    } catch (error) {
      throw new InputError(`Cannot read the table ${qualifiedName(table)}: ${messageOf(error)}`);
    }
  }

  query(sql: string): AsyncIterable<Row[]> {
    return this.session.query(sql);
  }

  /** Creates a table in memory, which hides the lake's of that name. Returns a function that adds rows. */
  async createTable(
    table: TableName,
    columns: readonly ColumnDefinition[],
  ): Promise<(rows: readonly object[]) => Promise<void>> {
    const name = qualifiedName(table);
    const append = await this.session.createTable(name, columns);
    this.loaded.set(name, await this.describe(table, identifier(name)));
    return append;
  }

  /** Lets SQL refer to the table as `database.name`. */
  async expose(table: TableName): Promise<void> {
    const found = await this.findTable(table);
    if (found === undefined) return;
    await this.session.run(`
      CREATE SCHEMA IF NOT EXISTS ${identifier(table.database)};
      CREATE OR REPLACE VIEW ${identifier(table.database, table.name)} AS SELECT * FROM ${found.relation}`);
  }

  private async openTable(
    lake: FolderStore,
    table: TableName,
    partitions?: PartitionRange,
  ): Promise<Table | undefined> {
    const prefix = tableFolder(table);
    const folder = lake.url(prefix);
    const sizes = new Map((await lake.list(prefix)).map(({ key, size }) => [key.slice(prefix.length), size]));
    const names = [...sizes.keys()];
    if (names.includes(TABLE_FILE)) {
      const declared = await readJson(lake, prefix + TABLE_FILE, tableFileSchema);
      const location = new FolderStore(path.resolve(folder, declared.location));
      const isData = new RegExp(`^${dataFilePattern(declared)}`);
      const files = (await location.list('')).map(({ key }) => key).filter((key) => isData.test(key));
      return this.describe(table, declaredFiles(declared, location.root, files));
    }
    const files: string[] = [];
    for (const name of names)
      if (!HIDDEN.test(name) && (await isParquet(lake, prefix + name))) files.push(name);
    if (files.length === 0) return undefined;
    const wanted = files.filter((file) => partitions === undefined || isWithin(file, partitions));
    if (wanted.length > 0) {
      const bytes = wanted.reduce((sum, file) => sum + (sizes.get(file) ?? 0), 0);
      const exceedsMemory = bytes * MEMORY_PER_PARQUET_BYTE > this.session.memoryBytes;
      return { ...(await this.parquetTable(table, folder, wanted)), exceedsMemory };
    }
    const sample = await this.parquetTable(table, folder, files.slice(-1));
    return { ...sample, relation: `(SELECT * FROM ${sample.relation} LIMIT 0)` };
  }

  private async parquetTable(table: TableName, folder: string, files: readonly string[]): Promise<Table> {
    const stored = await this.columnsOf(parquetFiles(folder, files));
    const { relation, columns } = partitionedParquetFiles(folder, files, stored);
    return asTable(table, relation, columns);
  }

  private async describe(table: TableName, relation: string): Promise<Table> {
    return asTable(table, relation, await this.columnsOf(relation));
  }

  /** See `DuckDbSession.shareThreads`. */
  shareThreads(queries: number): Promise<void> {
    return this.session.shareThreads(queries);
  }

  private async columnsOf(relation: string): Promise<DuckDbColumn[]> {
    const rows = descriptionSchema.parse(await allRows(this.query(`DESCRIBE SELECT * FROM ${relation}`)));
    return rows.map((row) => ({ name: row.column_name, type: row.column_type }));
  }
}

function asTable({ database, name }: TableName, relation: string, columns: readonly DuckDbColumn[]): Table {
  return {
    database,
    name,
    relation,
    columns: columns.map((column) => ({ ...column, type: parseColumnType(column.type) })),
  };
}

/** Athena and Hive write their files without an extension. */
async function isParquet(lake: FolderStore, key: string): Promise<boolean> {
  return (
    /\.parquet$/i.test(key) || (await text(lake.read(key, { range: { offset: 0, length: 4 } }))) === 'PAR1'
  );
}

/** A file is read unless its folder names a day outside the range. */
function isWithin(file: string, { key, first, last }: PartitionRange): boolean {
  const day = daySchema.safeParse(folderValues(file).get(key)).data;
  return day === undefined || (day >= first && day <= last);
}
