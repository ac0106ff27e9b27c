import { buffer } from 'node:stream/consumers';
import { type AsyncBuffer, parquetMetadataAsync, parquetReadObjects, parquetSchema } from 'hyparquet';
import { compressors } from 'hyparquet-compressors';
import { HubscoreError, InputError, messageOf } from '../../errors.js';
import type { InputFile } from '../../storage/input-file.js';
import type { RecordHandler } from './json-records.js';
import { OCSF_COLUMNS } from './ocsf.js';

/** Hands over each row of a Security Lake file, reading one row group's needed columns at a time. */
export async function readParquetRecords(source: InputFile, handle: RecordHandler): Promise<void> {
  const file: AsyncBuffer = {
    byteLength: source.size,
    slice: async (offset, end = source.size) =>
      new Uint8Array(await buffer(source.read({ offset, length: end - offset }))).buffer,
  };
  try {
    const metadata = await parquetMetadataAsync(file);
    const names = parquetSchema(metadata).children.map(({ element }) => element.name);
    const wanted = names.filter((name) => OCSF_COLUMNS.includes(name));
    const columns = wanted.length > 0 ? wanted : names.slice(0, 1);
    let rowStart = 0;
    for (const group of metadata.row_groups) {
      const rowEnd = rowStart + Number(group.num_rows);
      const rows = await parquetReadObjects({ file, metadata, compressors, columns, rowStart, rowEnd });
      for (const [index, row] of rows.entries()) {
        const number = rowStart + index + 1;
        await handle(row, () => `${source.name}, row ${number}`);
      }
      rowStart = rowEnd;
    }
  } catch (error) {
    if (error instanceof HubscoreError) throw error;
    throw new InputError(`${source.name}: the Parquet data is damaged or cut off (${messageOf(error)})`);
  }
}
