import { InputError } from '../errors.js';
import type { StoredFile } from '../storage/input-file.js';
import { isHiddenInTable, partitionValuesIn, type TableFolder } from './data-files.js';
import { DELTA_LOG } from './delta/log.js';
import { readDeltaTable } from './delta/table.js';

const TABLE_LOG =
  /^(|.*?\/)(?:_delta_log\/|metadata\/(?:[^/]*\.metadata\.json(?:\.gz)?|version-hint\.text)$)/;

/** The folder of the Delta or Iceberg table whose log this key is part of, if it is. */
export function tableRootOf(key: string): string | undefined {
  return TABLE_LOG.exec(key)?.[1];
}

/**
 * Which of the files under `root` hold a table's rows. An error's text goes on from the table's name.
 * `folders` are those directly under `root`, if known: an empty `_delta_log` shows in no list of files.
 */
export async function readTableFolder(
  root: string,
  files: readonly StoredFile[],
  folders: readonly string[] = [],
): Promise<TableFolder> {
  const byPath = new Map(
    files.filter(({ key }) => key.startsWith(root)).map((file) => [file.key.slice(root.length), file]),
  );
  const logs = [...byPath.keys()].filter((path) => tableRootOf(path) !== undefined);
  const below = logs.map(tableRootOf).find(Boolean);
  if (below !== undefined)
    throw new InputError(`it holds another table in ${below}; move that table's content up to this folder`);
  // A Delta table may keep an Iceberg log as well.
  if ([...logs, ...folders.map((name) => `${name}/`)].some((path) => path.startsWith(DELTA_LOG)))
    return readDeltaTable(byPath);
  if (logs.length > 0) {
    throw new InputError(
      'it is an Iceberg table, which is read through Athena only; export its rows to Parquet files',
    );
  }
  return {
    files: [...byPath]
      .filter(([path]) => !isHiddenInTable(path))
      .map(([path, file]) => ({ ...file, partitionValues: partitionValuesIn(path) })),
  };
}
