import { partitionValuesIn, type TableFacts } from '../../engine/data-files.js';
import { tableRows } from '../../engine/parquet/table-rows.js';
import type { InputFile } from '../../storage/input-file.js';
import { pathInBronzeTable } from '../bronze-owner.js';
import { ARRIVAL_COLUMN, arrivalColumnAmong } from '../tables/bronze.js';
import { normalKey } from './records/fields.js';
import { isFindingColumn } from './records/parse-finding.js';

/** A file's rows. One of a bronze table is read as `run` reads it: with its folders' values, and its arrival time. */
export async function* parquetRecords(
  file: InputFile,
  facts: Partial<TableFacts> = {},
): AsyncIterable<object[]> {
  const inBronze = pathInBronzeTable(file.name);
  const {
    partitionValues = inBronze === undefined ? statesInPath(file.name) : partitionValuesIn(inBronze),
    layout,
  } = facts;
  let arrival = ARRIVAL_COLUMN;
  const choose = (columns: readonly string[]): readonly string[] => {
    if (inBronze !== undefined) arrival = arrivalColumnAmong(columns);
    const has = (key: string): boolean => columns.some((name) => normalKey(name) === key);
    // Unless it has the finding's own structs, any column may hold the finding.
    const isNested = inBronze !== undefined || (has('compliance') && (has('workflow') || has('findinginfo')));
    return isNested ? columns.filter((name) => name === arrival || isFindingColumn(name)) : columns;
  };
  for await (const rows of tableRows(file, { partitionValues, layout }, choose))
    yield arrival === ARRIVAL_COLUMN ? rows : rows.map((row) => ({ ...row, [ARRIVAL_COLUMN]: row[arrival] }));
}

/** Spark's `partitionBy` leaves a column only in the folders' names. A region or an account there may be the exporter's. */
function statesInPath(path: string): Map<string, string | null> {
  const values = [...partitionValuesIn(path.replaceAll('\\', '/'))];
  return new Map(values.filter(([name]) => isFindingColumn(name) && !/region|account|^id$|time/i.test(name)));
}
