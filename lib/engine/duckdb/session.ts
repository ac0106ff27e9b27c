import { availableParallelism, totalmem } from 'node:os';
import { type DuckDBConnection, DuckDBInstance } from '@duckdb/node-api';
import pLimit from 'p-limit';
import { HubscoreError, messageOf, ServiceError } from '../../errors.js';
import type { Row } from '../query-engine.js';
import { identifier, literal } from '../sql.js';
import { type ColumnDefinition, duckDbType } from '../table-definition.js';
import { plainRows } from './values.js';

export interface DuckDbOptions {
  /** The default is 80 per cent of the machine's, or of its container's. */
  readonly memoryBytes?: number;
  /** Where work beyond the memory limit goes. Without it, such work fails. */
  readonly spillFolder?: string;
}

/** Others wait, so that memory and threads are not spread ever thinner. */
const QUERIES_AT_ONCE = 2;

/** The database that holds the tables in memory. A lake's folder of that name could not be queried. */
const COMPRESSED = 'hubscore_memory';
const ROWS_PER_GROUP = 30_720;

export interface MemoryTable {
  readonly relation: string;
  readonly append: (rows: readonly object[]) => Promise<void>;
}

/** An in-memory DuckDB, in UTC and offline. Each statement has its own connection, so several can run at once. */
export class DuckDbSession {
  private readonly inTurn = pLimit(QUERIES_AT_ONCE);

  private constructor(
    private readonly instance: DuckDBInstance,
    readonly memoryBytes: number,
  ) {}

  static async open({
    memoryBytes = defaultMemory(),
    spillFolder = '',
  }: DuckDbOptions): Promise<DuckDbSession> {
    const instance = await DuckDBInstance.create(':memory:', {
      autoinstall_known_extensions: 'false',
      // Files are local and read once, so a copy in memory would only crowd out the work.
      enable_external_file_cache: 'false',
      temp_directory: spillFolder,
      memory_limit: `${memoryBytes}B`,
    });
    const session = new DuckDbSession(instance, memoryBytes);
    await session.run("SET GLOBAL TimeZone = 'UTC'");
    return session;
  }

  /** Queries that run side by side are cheaper on a thread each than all of them on all threads. */
  async shareThreads(): Promise<void> {
    await this.run(`SET GLOBAL threads = ${Math.ceil(availableParallelism() / QUERIES_AT_ONCE)}`);
  }

  async run(sql: string): Promise<void> {
    await this.withConnection((connection) => connection.run(sql));
  }

  async *query(sql: string): AsyncIterable<Row[]> {
    const connection = await this.instance.connect();
    try {
      // Not `stream()`: there, an error after the first rows looks like the end of the result.
      const result = await this.inTurn(() => connection.run(sql));
      const names = result.deduplicatedColumnNames();
      for (let index = 0; index < result.chunkCount; index++) yield plainRows(result.getChunk(index), names);
    } catch (error) {
      throw failure(error);
    } finally {
      connection.closeSync();
    }
  }

  /** Creates a table in memory, whose rows are compressed as they come. */
  async createTable(name: string, columns: readonly ColumnDefinition[]): Promise<MemoryTable> {
    const relation = identifier(COMPRESSED, name);
    const declarations = columns.map((column) => `${identifier(column.name)} ${duckDbType(column.type)}`);
    await this.run(`
      ATTACH IF NOT EXISTS ':memory:' AS ${COMPRESSED} (COMPRESS, ROW_GROUP_SIZE ${ROWS_PER_GROUP});
      CREATE TABLE ${relation} (${declarations.join(', ')})`);
    const shape = Object.fromEntries(columns.map((column) => [column.name, duckDbType(column.type)]));
    const insert = `INSERT INTO ${relation} SELECT unnest(from_json($1, ${literal(JSON.stringify([shape]))}), max_depth := 2)`;
    let uncompressed = 0;
    const append = async (rows: readonly object[]): Promise<void> => {
      await this.withConnection((connection) => connection.run(insert, [JSON.stringify(rows)]));
      uncompressed += rows.length;
      if (uncompressed < ROWS_PER_GROUP) return;
      uncompressed = 0;
      await this.run(`CHECKPOINT ${COMPRESSED}`);
    };
    return { relation, append };
  }

  close(): void {
    this.instance.closeSync();
  }

  private async withConnection<T>(work: (connection: DuckDBConnection) => Promise<T>): Promise<T> {
    const connection = await this.instance.connect();
    try {
      return await work(connection);
    } catch (error) {
      throw failure(error);
    } finally {
      connection.closeSync();
    }
  }
}

function defaultMemory(): number {
  return Math.floor(0.8 * Math.min(totalmem(), process.constrainedMemory() || Infinity));
}

function failure(error: unknown): HubscoreError {
  // DuckDB appends the statement with a caret under it, and advice on settings that a user cannot reach.
  const message = messageOf(error).replace(/ (LINE \d+|Possible solutions): .*$/, '');
  return new ServiceError(message, { cause: error });
}
