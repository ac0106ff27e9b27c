import { propertyOf } from '../../errors.js';
import type { InputFile } from '../../storage/input-file.js';
import type { MappedField, MappedInside, TableFacts } from '../data-files.js';
import { isDeleted } from '../delta/deletion-vector.js';
import type { Row } from '../query-engine.js';
import { parquetFooter, parquetRows } from './read-rows.js';

/**
 * A file's rows as its table has them: under the table's names, with the partition values, and without the deleted
 * ones. `choose` is shown the names of all columns, and returns those to read.
 */
export async function* tableRows(
  file: InputFile,
  { partitionValues, layout }: TableFacts,
  choose: (columns: readonly string[]) => readonly string[],
): AsyncIterable<Row[]> {
  const { deletedRows, fields: all } = (await layout?.()) ?? {};
  const own = all?.map(({ name }) => name) ?? (await parquetFooter(file)).columns;
  const wanted = choose([...partitionValues.keys(), ...own]);
  const fields = all?.filter(({ name, stored }) => stored && wanted.includes(name));
  const stored = fields?.flatMap((field) => field.stored?.name ?? []) ?? wanted;
  const outside = Object.fromEntries(partitionValues);
  let number = 0;
  for await (const rows of parquetRows(file, (name) => stored.includes(name))) {
    yield rows
      .filter(() => deletedRows === undefined || !isDeleted(deletedRows, number++))
      .map((row) => ({ ...outside, ...(fields ? renamed(row, fields) : row) }));
  }
}

function renamed(struct: unknown, fields: readonly MappedField[]): Row {
  return Object.fromEntries(
    fields.map(({ name, stored }) => [
      name,
      stored ? renamedInside(propertyOf(struct, stored.name), stored.inner) : null,
    ]),
  );
}

function renamedInside(value: unknown, inside: MappedInside): unknown {
  if (inside === undefined || typeof value !== 'object' || value === null) return value;
  if ('fields' in inside) return renamed(value, inside.fields);
  if ('items' in inside) return Object.values(value).map((item) => renamedInside(item, inside.items));
  return Object.fromEntries(
    Object.entries(value).map(([key, item]) => [key, renamedInside(item, inside.values)]),
  );
}
