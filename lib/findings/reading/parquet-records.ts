import { type DataFile, partitionValuesIn } from '../../engine/data-files.js';
import { parquetColumns, parquetRows } from '../../engine/parquet/read-rows.js';
import type { InputFile } from '../../storage/input-file.js';
import { pathInBronzeTable } from '../bronze-owner.js';
import { ARRIVAL_COLUMN, arrivalColumnAmong } from '../tables/bronze.js';
import { isFindingColumn } from './records/parse-finding.js';

/** A file's rows. One of a bronze table is read as `run` reads it: with its folders' values, and its arrival time. */
export async function* parquetRecords(
  file: InputFile,
  partitionValues: DataFile['partitionValues'] | undefined,
): AsyncIterable<object[]> {
  const inTable = pathInBronzeTable(file.name);
  const outside = Object.fromEntries(partitionValues ?? partitionValuesIn(inTable ?? ''));
  const arrival =
    inTable === undefined
      ? ARRIVAL_COLUMN
      : arrivalColumnAmong([...Object.keys(outside), ...(await parquetColumns(file))]);
  for await (const rows of parquetRows(file, (name) => name === arrival || isFindingColumn(name))) {
    yield rows.map((row) => {
      const record: Record<string, unknown> = { ...outside, ...row };
      if (arrival !== ARRIVAL_COLUMN) record[ARRIVAL_COLUMN] = record[arrival];
      return record;
    });
  }
}
