import type { ColumnChunk, PageHeader, ParquetType, RowGroup, SchemaElement } from 'hyparquet';
import { ByteWriter } from 'hyparquet-writer';
import { writePageHeader } from 'hyparquet-writer/src/datapage.js';
import { writeMetadata } from 'hyparquet-writer/src/metadata.js';
import { snappyCompressor } from 'hysnappy';

const MAGIC = Buffer.from('PAR1');

export interface Page {
  /** In a data page, nulls count too. */
  readonly values: number;
  readonly body: Uint8Array;
}

/** One leaf column of one row group. */
export interface Chunk {
  readonly path: string[];
  readonly type: ParquetType;
  /** With this, the pages hold indexes into it, and else plain values. */
  readonly dictionary: Page | undefined;
  readonly pages: readonly Page[];
}

/**
 * Lays encoded pages out as a Snappy-compressed Parquet file in memory. Its data pages are of version 1:
 * hyparquet-writer's own writer has only version 2, of which Athena's documentation says nothing.
 */
export class ParquetFileWriter {
  private readonly bytes = new ByteWriter();
  private readonly rowGroups: RowGroup[] = [];
  /** Its own, because what a compressor has seen before changes its output. */
  private readonly compress = snappyCompressor();

  constructor(private readonly schema: SchemaElement[]) {
    this.bytes.appendBytes(MAGIC);
  }

  get size(): number {
    return this.bytes.offset;
  }

  addRowGroup(rows: number, chunks: Iterable<Chunk>): void {
    const columns = Array.from(chunks, (chunk) => this.writeChunk(chunk));
    this.rowGroups.push({
      columns,
      num_rows: BigInt(rows),
      total_byte_size: columns.reduce(
        (sum, { meta_data }) => sum + (meta_data?.total_uncompressed_size ?? 0n),
        0n,
      ),
    });
  }

  finish(): Uint8Array {
    writeMetadata(this.bytes, {
      version: 1,
      created_by: 'hubscore',
      schema: this.schema,
      num_rows: this.rowGroups.reduce((sum, { num_rows }) => sum + num_rows, 0n),
      row_groups: this.rowGroups,
      metadata_length: 0,
    });
    this.bytes.appendBytes(MAGIC);
    return this.bytes.getBytes();
  }

  private writeChunk({ path, type, dictionary, pages }: Chunk): ColumnChunk {
    const start = BigInt(this.size);
    let uncompressedBytes = 0;
    if (dictionary) {
      uncompressedBytes += this.writePage(dictionary.body, {
        type: 'DICTIONARY_PAGE',
        dictionary_page_header: { num_values: dictionary.values, encoding: 'PLAIN' },
      });
    }
    const dataStart = BigInt(this.size);
    for (const { values, body } of pages) {
      uncompressedBytes += this.writePage(body, {
        type: 'DATA_PAGE',
        data_page_header: {
          num_values: values,
          encoding: dictionary ? 'RLE_DICTIONARY' : 'PLAIN',
          definition_level_encoding: 'RLE',
          repetition_level_encoding: 'RLE',
        },
      });
    }
    return {
      file_offset: start,
      meta_data: {
        type,
        path_in_schema: path,
        codec: 'SNAPPY',
        encodings: dictionary ? ['PLAIN', 'RLE', 'RLE_DICTIONARY'] : ['PLAIN', 'RLE'],
        num_values: BigInt(pages.reduce((sum, { values }) => sum + values, 0)),
        total_compressed_size: BigInt(this.size) - start,
        total_uncompressed_size: BigInt(uncompressedBytes),
        dictionary_page_offset: dictionary && start,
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
    const compressed = this.compress(body);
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
