import type { ColumnChunk, PageHeader, RowGroup } from 'hyparquet';
import { ByteWriter } from 'hyparquet-writer';
import { writePageHeader } from 'hyparquet-writer/src/datapage.js';
import { writeMetadata } from 'hyparquet-writer/src/metadata.js';
import type { ScalarType } from '../table-definition.js';
import { ColumnEncoder, type EncodedColumn, type Value } from './column-encoder.js';
import { compressSnappy, parquetSchema, PHYSICAL_TYPES } from './types.js';

const MAGIC = Buffer.from('PAR1');

export interface FlatColumn {
  readonly name: string;
  readonly type: ScalarType;
}

/**
 * Builds a Parquet file of flat columns in memory, a row at a time. `NestedParquetFile` needs a whole row group
 * as JavaScript values first, and for log lines holding and converting those is two thirds of the work.
 */
export class FlatParquetFile {
  private readonly bytes = new ByteWriter();
  private readonly rowGroups: RowGroup[] = [];
  private encoders: ColumnEncoder[] = [];

  constructor(private readonly columns: readonly FlatColumn[]) {
    this.bytes.appendBytes(MAGIC);
  }

  /** The bytes of the finished row groups. */
  get size(): number {
    return this.bytes.offset;
  }

  add(row: readonly Value[]): void {
    if (this.encoders.length === 0) this.encoders = this.columns.map(({ type }) => new ColumnEncoder(type));
    const { encoders } = this;
    for (let index = 0; index < encoders.length; index++) encoders[index]?.add(row[index]);
  }

  endRowGroup(): void {
    const encoded = this.encoders.map((encoder) => encoder.finish());
    const [first] = encoded;
    if (!first?.rows) {
      this.encoders = []; // This file has gone quiet, so its buffers are let go.
      return;
    }
    const columns = this.columns.map((column, index) => this.writeChunk(column, encoded[index] ?? first));
    for (const encoder of this.encoders) encoder.reset();
    this.rowGroups.push({
      columns,
      num_rows: BigInt(first.rows),
      total_byte_size: columns.reduce(
        (sum, { meta_data }) => sum + (meta_data?.total_uncompressed_size ?? 0n),
        0n,
      ),
    });
  }

  finish(): Uint8Array {
    this.endRowGroup();
    writeMetadata(this.bytes, {
      version: 1,
      created_by: 'hubscore',
      schema: parquetSchema(this.columns),
      num_rows: this.rowGroups.reduce((sum, { num_rows }) => sum + num_rows, 0n),
      row_groups: this.rowGroups,
      metadata_length: 0,
    });
    this.bytes.appendBytes(MAGIC);
    return this.bytes.getBytes();
  }

  private writeChunk({ name, type }: FlatColumn, column: EncodedColumn): ColumnChunk {
    const start = BigInt(this.size);
    const dictionaryBytes = this.writePage(column.dictionaryPage, {
      type: 'DICTIONARY_PAGE',
      dictionary_page_header: { num_values: column.dictionarySize, encoding: 'PLAIN' },
    });
    const dataStart = BigInt(this.size);
    const dataBytes = this.writePage(column.dataPage, {
      type: 'DATA_PAGE',
      data_page_header: {
        num_values: column.rows,
        encoding: 'RLE_DICTIONARY',
        definition_level_encoding: 'RLE',
        repetition_level_encoding: 'RLE',
      },
    });
    return {
      file_offset: start,
      meta_data: {
        type: PHYSICAL_TYPES[type].type,
        path_in_schema: [name],
        codec: 'SNAPPY',
        encodings: ['PLAIN', 'RLE', 'RLE_DICTIONARY'],
        num_values: BigInt(column.rows),
        total_compressed_size: BigInt(this.size) - start,
        total_uncompressed_size: BigInt(dictionaryBytes + dataBytes),
        dictionary_page_offset: start,
        data_page_offset: dataStart,
      },
    };
  }

  /** Returns the page's size before compression. */
  private writePage(
    body: Uint8Array,
    header: Omit<PageHeader, 'compressed_page_size' | 'uncompressed_page_size'>,
  ): number {
    const start = this.size;
    const compressed = compressSnappy(body);
    writePageHeader(this.bytes, {
      ...header,
      uncompressed_page_size: body.length,
      compressed_page_size: compressed.length,
    });
    const headerBytes = this.size - start;
    this.bytes.appendBytes(compressed);
    return headerBytes + body.length;
  }
}
