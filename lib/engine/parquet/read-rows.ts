import { buffer } from 'node:stream/consumers';
import {
  type AsyncBuffer,
  type FileMetaData,
  parquetMetadataAsync,
  parquetReadObjects,
  parquetSchema,
  type SchemaTree,
} from 'hyparquet';
import { compressors } from 'hyparquet-compressors';
import { HubscoreError, InputError, messageOf } from '../../errors.js';
import type { InputFile } from '../../storage/input-file.js';
import type { Row } from '../query-engine.js';

/** A Parquet file's rows, a row group at a time. Only the `wanted` columns are read. A list's names match in any case. */
export async function* parquetRows(
  source: InputFile,
  wanted: readonly string[] | ((name: string) => boolean),
): AsyncIterable<Row[]> {
  const file = asyncBufferOf(source);
  try {
    const metadata = await parquetMetadataAsync(file);
    const names = columnsOf(metadata);
    const found = names.filter((name) =>
      typeof wanted === 'function'
        ? wanted(name)
        : wanted.some((each) => each.toLowerCase() === name.toLowerCase()),
    );
    const columns = found.length > 0 ? found : names.slice(0, 1);
    let rowStart = 0;
    for (const group of metadata.row_groups) {
      const rowEnd = rowStart + Number(group.num_rows);
      yield await parquetReadObjects({ file, metadata, compressors, columns, rowStart, rowEnd });
      rowStart = rowEnd;
    }
  } catch (error) {
    throw damageOf(source, error);
  }
}

export async function parquetFooter(
  source: InputFile,
): Promise<{ schema: SchemaTree; columns: string[]; rowCount: number }> {
  try {
    const metadata = await parquetMetadataAsync(asyncBufferOf(source));
    return {
      schema: parquetSchema(metadata),
      columns: columnsOf(metadata),
      rowCount: Number(metadata.num_rows),
    };
  } catch (error) {
    throw damageOf(source, error);
  }
}

function columnsOf(metadata: FileMetaData): string[] {
  return parquetSchema(metadata).children.map(({ element }) => element.name);
}

function asyncBufferOf(source: InputFile): AsyncBuffer {
  return {
    byteLength: source.size,
    slice: async (offset, end = source.size) =>
      new Uint8Array(await buffer(source.read({ offset, length: end - offset }))).buffer,
  };
}

function damageOf({ name }: InputFile, error: unknown): HubscoreError {
  if (error instanceof HubscoreError) return error;
  return new InputError(`${name}: the Parquet data is damaged or cut off (${messageOf(error)})`);
}
