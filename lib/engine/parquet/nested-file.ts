import { ByteWriter, ParquetWriter } from 'hyparquet-writer';
import type { ColumnDefinition } from '../table-definition.js';
import { compressSnappy, parquetSchema } from './types.js';

/** Builds a Snappy-compressed Parquet file in memory, so that its content never passes through the disk. */
export class NestedParquetFile {
  private readonly bytes = new ByteWriter();
  private readonly writer: ParquetWriter;

  constructor(private readonly columns: readonly ColumnDefinition[]) {
    const compressors = { SNAPPY: compressSnappy };
    this.writer = new ParquetWriter({
      writer: this.bytes,
      schema: parquetSchema(columns),
      compressors,
      statistics: false,
    });
  }

  /** `shared` has the values for rows that have none. A `timestamp` is a `Date`. */
  async addRowGroup(
    rows: readonly Readonly<Record<string, unknown>>[],
    shared: Readonly<Record<string, unknown>> = {},
  ): Promise<void> {
    const columnData = this.columns.map(({ name }) => ({
      name,
      data: rows.map((row) => row[name] ?? shared[name]),
    }));
    await this.writer.write({ columnData, rowGroupSize: rows.length });
  }

  async finish(): Promise<Uint8Array> {
    await this.writer.finish();
    return this.bytes.getBytes();
  }
}
