import path from 'node:path';
import { groupBy } from '../../collections.js';
import type { DataFile, TableFolder } from '../data-files.js';
import { identifier, literal, literals } from '../sql.js';
import { duckDbType } from '../table-definition.js';
import type { TableFile } from './lake-catalog.js';
import type { FileGroup } from './logged-files.js';

export interface DuckDbColumn {
  readonly name: string;
  readonly type: string;
}

const FILE = 'hubscore_file';

/** DuckDB takes every path for a pattern. */
function exactPath(file: string): string {
  return file.replaceAll(path.sep, '/').replace(/[*?[]/g, '[$&]');
}

/** The columns that the files themselves hold. */
export function parquetFiles(files: readonly DataFile[]): string {
  return `read_parquet([${literals(files.map(({ name }) => exactPath(name)))}], union_by_name = true, hive_partitioning = false)`;
}

/** The same under the table's names, and without the deleted rows. `virtual` are those of DuckDB's own columns to keep. */
export function liveRows({ files, columns, condition }: FileGroup, virtual: readonly string[] = []): string {
  if ((columns ?? condition) === undefined) return parquetFiles(files);
  return `(SELECT ${[...(columns ?? ['*']), ...virtual].join(', ')} FROM ${parquetFiles(files)} WHERE ${condition ?? 'true'})`;
}

/**
 * The files, with a column for each partition key. DuckDB's own Hive support will not do: it refuses a table
 * where only some files are in `key=value` folders, reads keys from above the table too, and knows no Delta log.
 */
export function partitionedParquetFiles(
  group: FileGroup,
  stored: readonly DuckDbColumn[],
  declared: TableFolder['columns'] = [],
): { relation: string; columns: readonly DuckDbColumn[] } {
  const { files } = group;
  const keys = [...new Set(files.flatMap(({ partitionValues }) => [...partitionValues.keys()]))];
  if (keys.length === 0) return { relation: liveRows(group), columns: stored };
  const columns = keys.map((name) => {
    const isNamed = (column: { name: string }): boolean => column.name.toLowerCase() === name.toLowerCase();
    const own = stored.find(isNamed);
    const type = own?.type ?? duckDbType(declared.find(isNamed)?.type ?? 'string');
    const values = files
      .map(({ partitionValues }) => partitionValues.get(name) ?? null)
      .map((value) => (value === null ? 'NULL' : literal(value)));
    const value = `try_cast([${values.join(', ')}][CAST(file_index AS bigint) + 1] AS ${type})`;
    return {
      name,
      type,
      isStored: own !== undefined,
      sql: `${own ? `coalesce(${identifier(name)}, ${value})` : value} AS ${identifier(name)}`,
    };
  });
  const replaced = columns.filter(({ isStored }) => isStored);
  const added = columns.filter(({ isStored }) => !isStored);
  const isLogged = (group.columns ?? group.condition) !== undefined;
  const star = isLogged ? '* EXCLUDE (file_index)' : '*';
  const all = replaced.length > 0 ? `${star} REPLACE (${replaced.map(({ sql }) => sql).join(', ')})` : star;
  return {
    relation: `(SELECT ${[all, ...added.map(({ sql }) => sql)].join(', ')} FROM ${liveRows(group, ['file_index'])})`,
    columns: [...stored, ...added.map(({ name, type }) => ({ name, type }))],
  };
}

export function emptyRelation(columns: readonly (readonly [name: string, type: string])[]): string {
  return `(SELECT ${columns.map(([name, type]) => `CAST(NULL AS ${type}) AS ${identifier(name)}`).join(', ')} LIMIT 0)`;
}

/** Matches the keys of a declared table's data files, with a group for each partition key. */
export function dataFilePattern({ partitionPath }: TableFile): string {
  const folders = partitionPath.split(/\$\{\w+\}/).map(escapeRegExp);
  return `${folders.join('([^/]+)')}[^_./][^/]*$`;
}

export interface DeclaredFile {
  readonly path: string;
  /** Whether it is CSV with a backslash before each quote, in place of another quote. */
  readonly hasBackslashes?: boolean;
}

/** The files of a declared table. */
export function declaredFiles(table: TableFile, files: readonly DeclaredFile[]): string {
  const keys = [...table.partitionPath.matchAll(/\$\{(\w+)\}/g)].map(([, key = '']) => key);
  const columns = Object.entries(table.columns);
  if (files.length === 0) return emptyRelation([...columns, ...keys.map((key) => [key, 'string'] as const)]);

  const types = `columns = {${columns.map(([name, type]) => `${literal(name)}: ${literal(type)}`).join(', ')}}`;
  const readerOf = ({ path: file, hasBackslashes }: DeclaredFile): string => {
    // Left to itself DuckDB tells gzip by the name, but takes a `?` for the end of that.
    const text = `${types}, compression = '${file.endsWith('.gz') ? 'gzip' : 'uncompressed'}'`;
    return {
      parquet: 'read_parquet(FILES, union_by_name = true)',
      json: `read_ndjson(FILES, ${text})`,
      csv: `read_csv(FILES, ${text}, header = true, auto_detect = false, quote = '"', escape = '${hasBackslashes ? '\\' : '"'}', nullstr = chr(0))`,
    }[table.format];
  };
  const pattern = literal(`/${dataFilePattern(table)}`);
  const values = keys.map(
    (key, index) => `, regexp_extract(${FILE}, ${pattern}, ${index + 1}) AS ${identifier(key)}`,
  );
  const selects = [...groupBy(files, readerOf)].map(([reader, own]) => {
    const paths = `[${literals(own.map((file) => exactPath(file.path)))}], hive_partitioning = false, filename = ${literal(FILE)}`;
    return `SELECT * EXCLUDE (${FILE})${values.join('')} FROM ${reader.replace('FILES', () => paths)}`;
  });
  return `(${selects.join(' UNION ALL ')})`;
}

function escapeRegExp(text: string): string {
  return text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
}
