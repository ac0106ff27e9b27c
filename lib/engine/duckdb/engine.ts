import path from 'node:path';
import { z } from 'zod';
import { InputError, messageOf } from '../../errors.js';
import { readJson } from '../../storage/content/json.js';
import { storedFile } from '../../storage/input-file.js';
import { FolderStore } from '../../storage/stores/folder-store.js';
import { daySchema } from '../../validation.js';
import { tableFolder } from '../catalog.js';
import { parseColumnType } from '../column-type.js';
import { type DataFile, isParquet, type TableFolder } from '../data-files.js';
import { duckDbDialect } from '../dialect.js';
import {
  allRows,
  type PartitionRange,
  qualifiedName,
  type QueryEngine,
  type QueryOver,
  type Row,
  type Table,
  type TableName,
} from '../query-engine.js';
import { identifier } from '../sql.js';
import { type ColumnDefinition, duckDbType } from '../table-definition.js';
import { readTableFolder } from '../table-folder.js';
import { TABLE_FILE, type TableFile, tableFileSchema } from './lake-catalog.js';
import {
  dataFilePattern,
  type DeclaredFile,
  declaredFiles,
  type DuckDbColumn,
  emptyRelation,
  liveRows,
  partitionedParquetFiles,
} from './lake-relations.js';
import { groupByLayout } from './logged-files.js';
import { QueryPool } from './query-pool.js';
import type { DuckDbSession } from './session.js';
import { asSmallFiles } from './small-files.js';

const descriptionSchema = z.array(z.object({ column_name: z.string(), column_type: z.string() }));

/** Bronze takes about eight times its files' size. This leaves room for a second table and a second query. */
const MEMORY_PER_PARQUET_BYTE = 32;

/** With fewer, waiting for the others costs more than planning does. */
const COMPANIES_WORTH_POOLING = 8;

/** Says which of the files at a declared table's location count. */
export type ChooseFiles = (location: FolderStore, table: TableFile) => Promise<DeclaredFile[]>;

/** Queries the tables of a lake, and tables loaded into memory. */
export class DuckDbEngine implements QueryEngine {
  readonly dialect = duckDbDialect;
  private readonly loaded = new Map<string, Table>();
  private readonly pool: QueryPool;
  private isPooling = false;
  /** Of small files, by their shape. */
  private readonly knownColumns = new Map<string, readonly DuckDbColumn[]>();

  constructor(
    private readonly session: DuckDbSession,
    private readonly lake?: FolderStore,
  ) {
    this.pool = new QueryPool(session);
  }

  async listDatabases(): Promise<string[]> {
    return (await this.lake?.folders('')) ?? [];
  }

  async hasTable(table: TableName): Promise<boolean> {
    return (await this.findTable(table)) !== undefined;
  }

  findTable(table: TableName, partitions?: PartitionRange): Promise<Table | undefined> {
    return this.find(table, { partitions });
  }

  query(sql: string): AsyncIterable<Row[]> {
    return this.session.query(sql);
  }

  queryPooled(tables: readonly Table[], over: QueryOver): AsyncIterable<Row[]> {
    return this.pool.query(tables, over);
  }

  /** Prepares for the queries of so many companies, which come side by side. */
  async expectCompanies(count: number): Promise<void> {
    if (count > 1) await this.session.shareThreads();
    this.isPooling = count >= COMPANIES_WORTH_POOLING;
  }

  /** Creates a table in memory, which hides the lake's of that name. Returns a function that adds rows. */
  async createTable(
    table: TableName,
    columns: readonly ColumnDefinition[],
  ): Promise<(rows: readonly object[]) => Promise<void>> {
    const name = qualifiedName(table);
    const { relation, append } = await this.session.createTable(name, columns);
    this.loaded.set(name, await this.describe(table, relation));
    return append;
  }

  /** Lets SQL refer to the table as `database.name`. */
  async expose(table: TableName, choose?: ChooseFiles): Promise<void> {
    const found = await this.find(table, { choose });
    if (found === undefined) return;
    await this.session.run(`
      CREATE SCHEMA IF NOT EXISTS ${identifier(table.database)};
      CREATE OR REPLACE VIEW ${identifier(table.database, table.name)} AS SELECT * FROM ${found.relation}`);
  }

  private async find(
    table: TableName,
    { partitions, choose = everyFile }: { partitions?: PartitionRange; choose?: ChooseFiles },
  ): Promise<Table | undefined> {
    const { lake } = this;
    const loaded = this.loaded.get(qualifiedName(table));
    if (loaded !== undefined || lake === undefined) return loaded;
    const prefix = tableFolder(table);
    try {
      const files = (await lake.list(prefix)).map((object) => storedFile(lake, object, false));
      if (!files.some(({ key }) => key === prefix + TABLE_FILE)) {
        const found = await this.openParquet(
          table,
          await readTableFolder(prefix, files, await lake.folders(prefix)),
          partitions,
        );
        return found && { ...found, folder: { store: lake, prefix } };
      }
      const declared = await readJson(lake, prefix + TABLE_FILE, tableFileSchema);
      const location = new FolderStore(path.resolve(lake.url(prefix), declared.location));
      return await this.describe(table, declaredFiles(declared, await choose(location, declared)));
    } catch (error) {
      throw new InputError(`Cannot read the table ${qualifiedName(table)}: ${messageOf(error)}`, {
        cause: error,
      });
    }
  }

  private async openParquet(
    table: TableName,
    { files: all, columns }: TableFolder,
    partitions?: PartitionRange,
  ): Promise<Table | undefined> {
    const files: DataFile[] = [];
    for (const file of all) if (columns !== undefined || (await isParquet(file))) files.push(file);
    if (files.length === 0)
      return (
        columns &&
        this.describe(table, emptyRelation(columns.map(({ name, type }) => [name, duckDbType(type)])))
      );
    const wanted = files.filter((file) => partitions === undefined || isWithin(file, partitions));
    if (wanted.length > 0) {
      const bytes = wanted.reduce((sum, { size }) => sum + size, 0);
      const exceedsMemory = bytes * MEMORY_PER_PARQUET_BYTE > this.session.memoryBytes;
      const mayPool = this.isPooling && columns === undefined && !exceedsMemory;
      const small = mayPool ? await this.smallTable(table, wanted) : undefined;
      return small ?? { ...(await this.parquetTable(table, { files: wanted, columns })), exceedsMemory };
    }
    const sample = await this.parquetTable(table, { files: files.slice(-1), columns });
    return { ...sample, relation: `(SELECT * FROM ${sample.relation} LIMIT 0)` };
  }

  private async smallTable(table: TableName, files: readonly DataFile[]): Promise<Table | undefined> {
    const small = await asSmallFiles(files);
    if (small === undefined) return undefined;
    const stored = this.knownColumns.get(small.shape) ?? (await this.columnsOf(liveRows({ files })));
    this.knownColumns.set(small.shape, stored);
    const { relation, columns } = partitionedParquetFiles({ files }, stored);
    return this.pool.admit(asTable(table, relation, columns), { ...small, files, stored });
  }

  private async parquetTable(table: TableName, { files, columns }: TableFolder): Promise<Table> {
    const parts = [];
    for (const group of await groupByLayout(files))
      parts.push(partitionedParquetFiles(group, await this.columnsOf(liveRows(group)), columns));
    const [first] = parts;
    if (first && parts.length === 1) return asTable(table, first.relation, first.columns);
    return this.describe(
      table,
      `(${parts.map(({ relation }) => `SELECT * FROM ${relation}`).join(' UNION ALL BY NAME ')})`,
    );
  }

  private async describe(table: TableName, relation: string): Promise<Table> {
    return asTable(table, relation, await this.columnsOf(relation));
  }

  private async columnsOf(relation: string): Promise<DuckDbColumn[]> {
    const rows = descriptionSchema.parse(await allRows(this.query(`DESCRIBE SELECT * FROM ${relation}`)));
    return rows.map((row) => ({ name: row.column_name, type: row.column_type }));
  }
}

async function everyFile(location: FolderStore, table: TableFile): Promise<DeclaredFile[]> {
  const isData = new RegExp(`^${dataFilePattern(table)}`);
  return (await location.list(''))
    .filter(({ key }) => isData.test(key))
    .map(({ key }) => ({ path: location.url(key) }));
}

function asTable({ database, name }: TableName, relation: string, columns: readonly DuckDbColumn[]): Table {
  return {
    database,
    name,
    relation,
    columns: columns.map((column) => ({ ...column, type: parseColumnType(column.type) })),
  };
}

/** A file is read unless its folder names a day outside the range. */
function isWithin({ partitionValues }: DataFile, { key, first, last }: PartitionRange): boolean {
  const day = daySchema.safeParse(partitionValues.get(key)).data;
  return day === undefined || (day >= first && day <= last);
}
