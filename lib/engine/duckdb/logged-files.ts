import pMap from 'p-map';
import { groupBy } from '../../collections.js';
import type { DataFile, FileLayout, MappedField, MappedInside } from '../data-files.js';
import { identifier } from '../sql.js';
import { duckDbType } from '../table-definition.js';

const FILES_AT_ONCE = 16;

/** Files that keep the table's columns under the same names, with the SQL that reads them as the log says. */
export interface FileGroup {
  readonly files: readonly DataFile[];
  /** Undefined if the names are the table's. */
  readonly columns?: readonly string[];
  /** Which of their rows are not deleted. Undefined for all. */
  readonly condition?: string;
}

export async function groupByLayout(files: readonly DataFile[]): Promise<FileGroup[]> {
  const read = await pMap(files, async (file) => ({ file, ...(await file.layout?.()) }), {
    concurrency: FILES_AT_ONCE,
  });
  return [...groupBy(read, ({ fields }) => JSON.stringify(fields)).values()].map((own) => ({
    files: own.map(({ file }) => file),
    columns: own[0]?.fields?.map((field) => `${fieldSql(field, [], 0)} AS ${identifier(field.name)}`),
    condition: notDeleted(own),
  }));
}

/** As bits, a million rows take 170 KB of SQL, however many of them are deleted. */
function notDeleted(layouts: readonly FileLayout[]): string | undefined {
  const cases = layouts.flatMap(({ deletedRows }, index) => {
    const bits = deletedRows && `CAST(from_base64('${Buffer.from(deletedRows).toString('base64')}') AS bit)`;
    return bits ? `WHEN ${index} THEN get_bit(${bits}, CAST(file_row_number AS int)) = 0` : [];
  });
  return cases.length > 0 ? `CASE file_index ${cases.join(' ')} ELSE true END` : undefined;
}

/** `holder` is the SQL of its struct, or empty for a column. `depth` keeps the names of nested lambdas apart. */
function fieldSql({ type, stored }: MappedField, holder: readonly string[], depth: number): string {
  if (stored === undefined) return `CAST(NULL AS ${duckDbType(type)})`;
  return renamedSql([...holder, identifier(stored.name)].join('.'), stored.inner, depth);
}

function renamedSql(value: string, inside: MappedInside, depth: number): string {
  if (inside === undefined) return value;
  const item = `item${depth}`;
  if ('items' in inside)
    return `list_transform(${value}, lambda ${item}: ${renamedSql(item, inside.items, depth + 1)})`;
  if ('values' in inside) {
    const entry = `{'key': ${item}.key, 'value': ${renamedSql(`${item}.value`, inside.values, depth + 1)}}`;
    return `map_from_entries(list_transform(map_entries(${value}), lambda ${item}: ${entry}))`;
  }
  const fields = inside.fields.map(
    (field) => `${identifier(field.name)} := ${fieldSql(field, [`(${value})`], depth)}`,
  );
  return `CASE WHEN ${value} IS NOT NULL THEN struct_pack(${fields.join(', ')}) END`;
}
