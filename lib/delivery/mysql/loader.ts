import { type Connection, createConnection, escapeId } from 'mysql2/promise';
import { messageOf, ServiceError } from '../../errors.js';
import type { PublishedDay } from '../../results/days/published-day.js';
import { readTable } from '../../results/days/read.js';
import { OUTPUT_COLUMNS, type OutputColumn, type OutputTable } from '../../results/tables.js';
import type { CsvRecord } from '../../storage/content/csv-reading.js';
import { CREATE_TABLES, dayValue, deleteDay, openingStatements, SESSION_SETTINGS } from './schema.js';
import type { MySqlServer } from './server.js';

export interface LoadedDay {
  readonly company_id: string;
  readonly date: string;
  readonly rows: number;
}

export class MySqlLoader {
  private constructor(private readonly connection: Connection) {}

  /** Connects and creates the tables. */
  static async connect({ name, options }: MySqlServer): Promise<MySqlLoader> {
    let connection: Connection | undefined;
    try {
      connection = await createConnection(options);
      // A connection that drops while idle fails the next statement, which is where it is reported.
      connection.on('error', () => undefined);
      // No gap locks, on which loads of different days could deadlock.
      const isolation = 'SET SESSION TRANSACTION ISOLATION LEVEL READ COMMITTED';
      for (const statement of [SESSION_SETTINGS, isolation, ...CREATE_TABLES])
        await connection.query(statement);
      return new MySqlLoader(connection);
    } catch (error) {
      connection?.destroy();
      throw new ServiceError(`Cannot use MySQL at ${name}: ${messageOf(error)}`);
    }
  }

  /** Replaces a company's day in one transaction, so that an interrupted load leaves the previous rows. */
  async load(day: PublishedDay): Promise<LoadedDay> {
    const statements = await openingStatements(day);
    let rows = 0;
    await this.connection.beginTransaction();
    try {
      for (const statement of statements) await this.connection.query(statement);
      for (const table of day.outputTables) rows += await this.replace(day, table);
      await this.connection.commit();
    } catch (error) {
      // If the connection is gone, the server has rolled back by itself.
      await this.connection.rollback().catch(() => undefined);
      throw error;
    }
    return { company_id: day.company, date: day.date, rows };
  }

  /** Tells one bad day from a lost server, after which no other day is worth trying. */
  async checkConnection(): Promise<void> {
    await this.connection.ping().catch((error: unknown) => {
      throw new ServiceError(`The connection to MySQL is lost; load again to finish (${messageOf(error)})`);
    });
  }

  close(): Promise<void> {
    return this.connection.end().catch(() => {
      this.connection.destroy();
    });
  }

  private async replace(day: PublishedDay, table: OutputTable): Promise<number> {
    const columns = OUTPUT_COLUMNS[table];
    const insert = `INSERT INTO ${escapeId(table)} (${columns.map(({ name }) => escapeId(name)).join(', ')}) VALUES ?`;
    await this.connection.query(deleteDay(table, day));
    let rows = 0;
    for await (const records of readTable(day, table)) {
      if (records.length === 0) continue;
      await this.connection.query(insert, [
        records.map((record) => columns.map((column) => valueOf(column, record, day))),
      ]);
      rows += records.length;
    }
    return rows;
  }
}

/** Scores stay text on their way to DECIMAL, and so keep every digit. */
function valueOf(
  { name, kind }: OutputColumn,
  record: CsvRecord,
  day: PublishedDay,
): string | boolean | null {
  if (name === 'company_id') return day.company;
  if (kind === 'time') return dayValue(day);
  const cell = record[name] ?? '';
  if (kind === 'flag') return cell === 'true';
  return kind === 'score' && cell === '' ? null : cell;
}
