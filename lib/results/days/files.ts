import { once } from 'node:events';
import { buffer } from 'node:stream/consumers';
import { createGzip, type Gzip } from 'node:zlib';
import type { ResultBatch } from '../../scoring/summaries.js';
import { type Cell, csvText } from '../../storage/content/csv-writing.js';
import type { DayAddress } from '../layout.js';
import { cellsOf, headerOf, OUTPUT_TABLES, type OutputTable } from '../tables.js';

const ROWS_PER_PART = 200_000;
/** Compressing in steps of a fixed size makes the bytes independent of how the engine batched the rows. */
const ROWS_PER_STEP = 5_000;

/** The gzipped parts of each table. */
export type TableParts = Readonly<Record<OutputTable, readonly Buffer[]>>;

/** Turns one company's result, as it streams in, into the files to publish. */
export class ResultFiles {
  private readonly parts: Record<OutputTable, CsvParts>;

  constructor(private readonly day: DayAddress) {
    const partsOf = (table: OutputTable): CsvParts => new CsvParts(headerOf(table, day));
    this.parts = {
      standards_summary: partsOf('standards_summary'),
      account_compliance_summary: partsOf('account_compliance_summary'),
      control_status: partsOf('control_status'),
    };
  }

  async add(batch: ResultBatch): Promise<void> {
    for (const table of OUTPUT_TABLES) await this.parts[table].add(cellsOf(table, this.day, batch[table]));
  }

  rowCount(table: OutputTable): number {
    return this.parts[table].rowCount;
  }

  async finish(): Promise<TableParts> {
    return {
      standards_summary: await this.parts.standards_summary.finish(),
      account_compliance_summary: await this.parts.account_compliance_summary.finish(),
      control_status: await this.parts.control_status.finish(),
    };
  }
}

/**
 * One table's CSV files, gzipped in memory until the whole result is known. At a few bytes a row that
 * fits millions of rows, and a run that dies leaves nothing behind to clean up.
 */
export class CsvParts {
  rowCount = 0;
  private readonly finished: Promise<Buffer>[] = [];
  private current?: Gzip;
  private pending: (readonly Cell[])[] = [];

  constructor(private readonly header: readonly string[]) {}

  async add(rows: readonly (readonly Cell[])[]): Promise<void> {
    for (const row of rows) {
      this.pending.push(row);
      this.rowCount++;
      if (this.rowCount % ROWS_PER_STEP === 0) await this.compressPending();
      if (this.rowCount % ROWS_PER_PART === 0) this.endPart();
    }
  }

  /** The gzipped parts, in order. */
  async finish(): Promise<Buffer[]> {
    await this.compressPending();
    this.endPart();
    return Promise.all(this.finished);
  }

  private async compressPending(): Promise<void> {
    if (this.pending.length === 0) return;
    if (this.current === undefined) {
      this.current = createGzip({ level: 4 });
      this.finished.push(buffer(this.current));
      this.pending.unshift(this.header);
    }
    const text = csvText(this.pending);
    this.pending = [];
    if (!this.current.write(text)) await once(this.current, 'drain');
  }

  private endPart(): void {
    this.current?.end();
    this.current = undefined;
  }
}
