import { createHash, type Hash } from 'node:crypto';
import { type Coverage, CoverageCounter } from '../../changes/coverage.js';
import { type ControlDescription, judgeRequirements, requirementRow } from '../../scoring/requirements.js';
import type { ScoredBatch } from '../../scoring/run-query.js';
import { type Cell, csvText } from '../../storage/content/csv-writing.js';
import { GzipBuffer } from '../../storage/content/gzip-buffer.js';
import type { DayAddress } from '../layout.js';
import {
  cellsOf,
  headerOf,
  mapScoreTables,
  SCORE_TABLES,
  type ScoreTable,
  type StoredTable,
} from '../tables.js';
import { FailureSpool } from './failure-spool.js';

const ROWS_PER_PART = 200_000;
/** Compressing in steps of a fixed size makes the bytes independent of how the engine batched the rows. */
const ROWS_PER_STEP = 5_000;

export interface Part {
  readonly gzipped: Buffer;
  readonly rows: number;
  /** Of the text. */
  readonly sha256: string;
}

/** A day's files. The tables of failures are added once the day before has been read. */
export interface DayFiles {
  readonly parts: Readonly<
    Record<ScoreTable, readonly Part[]> & Partial<Record<StoredTable, readonly Part[]>>
  >;
  readonly coverage: Coverage;
}

/** Turns one company's result, as it streams in, into the files to publish. */
export class ResultFiles {
  /** These become files once the day before has been read. */
  readonly failures = new FailureSpool();
  private readonly parts: Record<ScoreTable, CsvParts>;
  private readonly places = new CoverageCounter();

  constructor(private readonly day: DayAddress) {
    this.parts = mapScoreTables((table) => new CsvParts(headerOf(table, day)));
  }

  async add(batch: ScoredBatch): Promise<void> {
    this.places.add(batch.control_status);
    for (const table of SCORE_TABLES)
      await this.parts[table].add(cellsOf(this.parts[table].header, this.day, batch[table]));
    await this.failures.add(batch.failures);
  }

  get accounts(): string[] {
    return [...new Set(this.places.coverage.map(([account]) => account))];
  }

  rowCount(table: ScoreTable): number {
    return this.parts[table].rowCount;
  }

  async finish(descriptions: readonly ControlDescription[]): Promise<DayFiles> {
    const parts = mapScoreTables((): Part[] => []);
    for (const table of SCORE_TABLES) parts[table] = await this.parts[table].finish();
    const requirements = judgeRequirements(descriptions)
      .map(requirementRow)
      .map((row) => ({ ...row, controls: JSON.stringify(row.controls) }));
    const controls = descriptions.map((row) => ({ ...row, checks: JSON.stringify(row.checks) }));
    return {
      parts: {
        ...parts,
        requirement_status: await partsOf('requirement_status', this.day, requirements),
        _controls: await partsOf('_controls', this.day, controls),
      },
      coverage: this.places.coverage,
    };
  }
}

/** The files of a table whose rows are all at hand. */
async function partsOf(
  table: StoredTable,
  day: DayAddress,
  rows: readonly Readonly<Record<string, Cell>>[],
): Promise<Part[]> {
  const parts = new CsvParts(headerOf(table, day));
  await parts.add(cellsOf(parts.header, day, rows));
  return parts.finish();
}

/**
 * One table's CSV files, gzipped in memory until the whole result is known. At a few bytes a row that
 * fits millions of rows, and a run that dies leaves nothing behind to clean up.
 */
export class CsvParts {
  rowCount = 0;
  private readonly finished: Promise<Part>[] = [];
  private current?: { gzip: GzipBuffer; hash: Hash; rows: number };
  private readonly pending: Buffer[] = [];
  private pendingRows = 0;

  constructor(readonly header: readonly string[]) {}

  async add(rows: readonly (readonly Cell[])[]): Promise<void> {
    for (let at = 0; at < rows.length;) {
      const step = rows.slice(at, at + ROWS_PER_STEP - (this.rowCount % ROWS_PER_STEP));
      this.pending.push(Buffer.from(csvText(step)));
      this.pendingRows += step.length;
      this.rowCount += step.length;
      at += step.length;
      if (this.rowCount % ROWS_PER_STEP === 0) await this.compressPending();
      if (this.rowCount % ROWS_PER_PART === 0) this.endPart();
    }
  }

  /** A table with no rows is one part with only the header. */
  async finish(): Promise<Part[]> {
    if (this.pending.length > 0 || this.rowCount === 0) await this.compressPending();
    this.endPart();
    return Promise.all(this.finished);
  }

  private async compressPending(): Promise<void> {
    const header = this.current ? [] : [Buffer.from(csvText([this.header]))];
    const text = Buffer.concat([...header, ...this.pending.splice(0)]);
    this.current ??= { gzip: new GzipBuffer(), hash: createHash('sha256'), rows: 0 };
    this.current.rows += this.pendingRows;
    this.pendingRows = 0;
    this.current.hash.update(text);
    await this.current.gzip.add(text);
  }

  private endPart(): void {
    if (this.current === undefined) return;
    const { gzip, hash, rows } = this.current;
    this.finished.push(gzip.finish().then((gzipped) => ({ gzipped, rows, sha256: hash.digest('hex') })));
    this.current = undefined;
  }
}
