import path from 'node:path';
import { identifier, literal, literals } from '../sql.js';
import type { TableFile } from './lake-catalog.js';

export interface DuckDbColumn {
  readonly name: string;
  readonly type: string;
}

const FILE = 'hubscore_file';

/** DuckDB takes every path for a pattern. */
function exactPath(file: string): string {
  return file.replaceAll(path.sep, '/').replace(/[*?[]/g, '[$&]');
}

/** The `key=value` folders of a path. */
export function folderValues(file: string): Map<string, string> {
  const pairs = [...file.matchAll(/(?<=^|\/)([^/=]+)=([^/]*)(?=\/)/g)];
  return new Map(pairs.map(([, key = '', value = '']) => [key, value]));
}

function readParquet(folder: string, files: readonly string[], options = ''): string {
  const paths = files.map((file) => exactPath(path.join(folder, file)));
  return `read_parquet([${literals(paths)}], union_by_name = true, hive_partitioning = false${options})`;
}

/** The columns that the files themselves hold. */
export function parquetFiles(folder: string, files: readonly string[]): string {
  return readParquet(folder, files);
}

/**
 * The files, with a column for each `key=value` folder. DuckDB's own Hive support will not do: it refuses
 * a table where only some files are in such folders, and reads keys from above the table too.
 */
export function partitionedParquetFiles(
  folder: string,
  files: readonly string[],
  stored: readonly DuckDbColumn[],
): { relation: string; columns: readonly DuckDbColumn[] } {
  const keys = [...new Set(files.flatMap((file) => [...folderValues(file).keys()]))];
  if (keys.length === 0) return { relation: parquetFiles(folder, files), columns: stored };
  const storedTypes = new Map(stored.map(({ name, type }) => [name.toLowerCase(), type]));
  const selected = keys.map((key) => {
    const pattern = literal(`/${escapeRegExp(key)}=([^/]*)/`);
    const below = `substr(${FILE}, length(${literal(path.resolve(folder))}) + 1)`;
    const value = `url_decode(nullif(nullif(regexp_extract(${below}, ${pattern}, 1), ''), '__HIVE_DEFAULT_PARTITION__'))`;
    const type = storedTypes.get(key.toLowerCase());
    return `${type ? `coalesce(${identifier(key)}, try_cast(${value} AS ${type}))` : value} AS ${identifier(key)}`;
  });
  const replaced = [FILE, ...keys.filter((key) => storedTypes.has(key.toLowerCase()))];
  const source = readParquet(folder, files, `, filename = ${literal(FILE)}`);
  const added = keys
    .filter((key) => !storedTypes.has(key.toLowerCase()))
    .map((name) => ({ name, type: 'varchar' }));
  return {
    relation: `(SELECT * EXCLUDE (${replaced.map((name) => identifier(name)).join(', ')}), ${selected.join(', ')} FROM ${source})`,
    columns: [...stored, ...added],
  };
}

/** Matches the keys of a declared table's data files, with a group for each partition key. */
export function dataFilePattern({ partitionPath }: TableFile): string {
  const folders = partitionPath.split(/\$\{\w+\}/).map(escapeRegExp);
  return `${folders.join('([^/]+)')}[^_./][^/]*$`;
}

/** The files of a declared table. */
export function declaredFiles(table: TableFile, folder: string, files: readonly string[]): string {
  const keys = [...table.partitionPath.matchAll(/\$\{(\w+)\}/g)].map(([, key = '']) => key);
  const columns = Object.entries(table.columns);
  if (files.length === 0) {
    const nulls = [...columns, ...keys.map((key) => [key, 'string'] as const)].map(
      ([name, type]) => `CAST(NULL AS ${type}) AS ${identifier(name)}`,
    );
    return `(SELECT ${nulls.join(', ')} LIMIT 0)`;
  }
  const paths = literals(files.map((file) => exactPath(path.join(folder, file))));
  const types = columns.map(([name, type]) => `${literal(name)}: ${literal(type)}`).join(', ');
  const shared = `[${paths}], hive_partitioning = false, filename = ${literal(FILE)}`;
  const source = {
    parquet: `read_parquet(${shared}, union_by_name = true)`,
    json: `read_ndjson(${shared}, columns = {${types}})`,
    csv: `read_csv(${shared}, columns = {${types}}, header = true, auto_detect = false, quote = '"', escape = '"', nullstr = chr(0))`,
  }[table.format];
  const pattern = literal(`/${dataFilePattern(table)}`);
  const values = keys.map(
    (key, index) => `, regexp_extract(${FILE}, ${pattern}, ${index + 1}) AS ${identifier(key)}`,
  );
  return `(SELECT * EXCLUDE (${FILE})${values.join('')} FROM ${source})`;
}

function escapeRegExp(text: string): string {
  return text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
}
