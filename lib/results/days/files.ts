import type { ResultBatch } from '../../scoring/summaries.js';
import { CsvParts } from '../csv-parts.js';
import type { DayAddress } from '../layout.js';
import { cellsOf, headerOf } from '../row-cells.js';
import { OUTPUT_TABLES, type OutputTable } from '../tables.js';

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
