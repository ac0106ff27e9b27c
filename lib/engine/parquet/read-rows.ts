import { buffer } from 'node:stream/consumers';
import { type AsyncBuffer, parquetMetadataAsync, parquetReadObjects, parquetSchema } from 'hyparquet';
import { compressors } from 'hyparquet-compressors';
import { HubscoreError, InputError, messageOf } from '../../errors.js';
import type { InputFile } from '../../storage/input-file.js';
import type { Row } from '../query-engine.js';

/** A Parquet file's rows, a row group at a time. Of the columns, only the `wanted` ones are read, in any case. */
export async function* parquetRows(source: InputFile, wanted: readonly string[]): AsyncIterable<Row[]> {
  const file: AsyncBuffer = {
    byteLength: source.size,
    slice: async (offset, end = source.size) =>
      new Uint8Array(await buffer(source.read({ offset, length: end - offset }))).buffer,
  };
  try {
    const metadata = await parquetMetadataAsync(file);
    const names = parquetSchema(metadata).children.map(({ element }) => element.name);
    const found = names.filter((name) => wanted.some((each) => each.toLowerCase() === name.toLowerCase()));
    const columns = found.length > 0 ? found : names.slice(0, 1);
    let rowStart = 0;
    for (const group of metadata.row_groups) {
      const rowEnd = rowStart + Number(group.num_rows);
      yield await parquetReadObjects({ file, metadata, compressors, columns, rowStart, rowEnd });
      rowStart = rowEnd;
    }
  } catch (error) {
    if (error instanceof HubscoreError) throw error;
    throw new InputError(`${source.name}: the Parquet data is damaged or cut off (${messageOf(error)})`);
  }
}
