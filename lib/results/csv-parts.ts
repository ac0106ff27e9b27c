import { once } from 'node:events';
import { buffer } from 'node:stream/consumers';
import { createGzip, type Gzip } from 'node:zlib';
import { type Cell, csvText } from '../storage/content/csv-writing.js';

export const ROWS_PER_PART = 200_000;
/** Compressing in steps of a fixed size makes the bytes independent of how the engine batched the rows. */
const ROWS_PER_STEP = 5_000;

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
