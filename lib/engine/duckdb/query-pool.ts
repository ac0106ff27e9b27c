import { z } from 'zod';
import { groupBy } from '../../collections.js';
import type { DataFile } from '../data-files.js';
import { allRows, type QueryOver, type Row, sqlOf, type Table } from '../query-engine.js';
import { literal } from '../sql.js';
import { type DuckDbColumn, partitionedParquetFiles } from './lake-relations.js';
import type { DuckDbSession } from './session.js';
import { CALLER_COLUMN, type SmallFiles } from './small-files.js';

const MOST_CALLERS = 32;
const MOST_ROWS = 100_000;
/** A group that nobody has joined for this long is run as it is. */
const WAIT_MS = 50;

const callerSchema = z.string();

export interface SmallTable extends SmallFiles {
  readonly files: readonly DataFile[];
  /** Those of the files themselves. */
  readonly stored: readonly DuckDbColumn[];
}

interface Caller {
  readonly tables: readonly SmallTable[];
  /** With undefined, if it has to ask alone. */
  readonly answer: (rows: Row[] | undefined) => void;
}

interface Group {
  readonly callers: Caller[];
  readonly timer: NodeJS.Timeout;
}

/**
 * Answers in one statement the queries that differ in nothing but their files, so that DuckDB plans once.
 *
 * The query is not rewritten. It becomes a lateral subquery that is given one caller's files, so by SQL's own rules
 * no group, join or window spans two callers. If the statement fails, each asks alone, and a bad file fails only its own.
 */
export class QueryPool {
  private readonly small = new WeakMap<object, SmallTable>();
  private readonly waiting = new Map<string, Group>();

  constructor(private readonly session: DuckDbSession) {}

  admit(table: Table, files: SmallTable): Table {
    const poolTicket = {};
    this.small.set(poolTicket, files);
    return { ...table, poolTicket };
  }

  async *query(tables: readonly Table[], over: QueryOver): AsyncIterable<Row[]> {
    const small = tables.flatMap(({ poolTicket = {} }) => this.small.get(poolTicket) ?? []);
    const rows = small.length === tables.length ? await this.join(tables, small, over) : undefined;
    yield* rows ? [rows] : this.session.query(sqlOf(over(tables)));
  }

  private join(
    tables: readonly Table[],
    small: readonly SmallTable[],
    over: QueryOver,
  ): Promise<Row[] | undefined> {
    const withRelations = (relationOf: (index: number) => string): ReturnType<QueryOver> =>
      over(tables.map((table, index) => ({ ...table, relation: relationOf(index) })));
    const key = JSON.stringify([withRelations(String), small.map(({ shape }) => shape)]);
    const start = (): void => {
      clearTimeout(group.timer);
      this.waiting.delete(key);
      void this.answer(group.callers, withRelations);
    };
    const group = this.waiting.get(key) ?? { callers: [], timer: setTimeout(start, WAIT_MS) };
    this.waiting.set(key, group);
    return new Promise((answer) => {
      group.callers.push({ tables: small, answer });
      group.timer.refresh();
      const rows = group.callers.flatMap((each) => each.tables).reduce((sum, each) => sum + each.rows, 0);
      if (group.callers.length >= MOST_CALLERS || rows >= MOST_ROWS) start();
    });
  }

  private async answer(
    callers: readonly Caller[],
    withRelations: (relationOf: (index: number) => string) => ReturnType<QueryOver>,
  ): Promise<void> {
    const ids = callers.map((_, caller) => String(caller));
    const ask = async (): Promise<Map<string, Row[]>> => {
      const { select, order } = withRelations((index) => callersFiles(callers, index));
      const sql = sqlOf({
        select: `SELECT * FROM (VALUES ${ids.map((id) => `(${literal(id)})`).join(', ')}) AS callers(${CALLER_COLUMN}), LATERAL (${select}\n)`,
        order: [CALLER_COLUMN, ...order],
      });
      return groupBy(await allRows(this.session.query(sql)), (row) => callerSchema.parse(row[CALLER_COLUMN]));
    };
    const rows = callers.length > 1 ? await ask().catch(() => undefined) : undefined;
    callers.forEach(({ answer }, caller) => answer(rows && (rows.get(String(caller)) ?? [])));
  }
}

/** The rows of one caller's table, out of that table's files of all. A file's place in the list says whose it is. */
function callersFiles(callers: readonly Caller[], index: number): string {
  const files = callers.flatMap(({ tables }, caller) =>
    (tables[index]?.files ?? []).map((file) => ({
      ...file,
      partitionValues: new Map(file.partitionValues).set(CALLER_COLUMN, String(caller)),
    })),
  );
  const { relation } = partitionedParquetFiles({ files }, callers[0]?.tables[index]?.stored ?? []);
  return `(SELECT * FROM ${relation} AS pooled WHERE pooled.${CALLER_COLUMN} = callers.${CALLER_COLUMN})`;
}
