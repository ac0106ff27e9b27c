import { z } from 'zod';
import { claimTable, tableFolder, type Warehouse } from '../../engine/catalog.js';
import { isParquet } from '../../engine/data-files.js';
import type { DuckDbEngine } from '../../engine/duckdb/engine.js';
import { NestedParquetFile } from '../../engine/parquet/nested-file.js';
import { allRows } from '../../engine/query-engine.js';
import { readTableFolder, tableRootOf } from '../../engine/table-folder.js';
import { InputError, orError } from '../../errors.js';
import { storedFile } from '../../storage/input-file.js';
import type { ObjectInfo, ObjectStore } from '../../storage/object-store.js';
import { type ListedControl, readControlsFiles } from '../reading/controls-file.js';
import { CONTROLS_COLUMNS, CONTROLS_TABLE } from './bronze.js';

const FOLDER = tableFolder(CONTROLS_TABLE);
/** Starts the keys in the folder, and those beside it under its name. */
const STEM = FOLDER.slice(0, -1);
const CSV_NAME = /\.(csv|tsv|txt)(\.gz)?$/i;
const JSON_NAME = /\.jsonl?(\.gz)?$/i;
const SAVED_FILE = 'controls.parquet';

/** Makes these the engine's controls table. */
export async function loadControls(engine: DuckDbEngine, controls: readonly ListedControl[]): Promise<void> {
  const append = await engine.createTable(CONTROLS_TABLE, CONTROLS_COLUMNS);
  await append(controls);
}

/** If the lake keeps its controls as CSV or JSON, reads them for the engine, which could not cope with a spreadsheet's. */
export async function loadLakeControls(engine: DuckDbEngine, lake: ObjectStore): Promise<void> {
  const files = tableFiles(await lake.list(STEM));
  const csv = textFiles(files);
  if (csv.length === 0) return;
  if (files.some(({ key }) => key.endsWith('.parquet'))) {
    throw new InputError(`${lake.url(FOLDER)} holds both CSV and Parquet files; keep one kind`);
  }
  await loadControls(engine, await readControlsFiles(csv.map((object) => storedFile(lake, object, true))));
}

/** The lake's controls as a list, or undefined if it has no such table. */
export async function readLakeControls(lake: ObjectStore): Promise<ListedControl[] | undefined> {
  const listed = await lake.list(STEM);
  const csv = textFiles(tableFiles(listed));
  if (csv.length > 0) return readControlsFiles(csv.map((object) => storedFile(lake, object, true)));
  const { tableRows } = await import('../../engine/parquet/table-rows.js');
  const { files } = await readTableFolder(
    FOLDER,
    listed.map((object) => storedFile(lake, object, false)),
  );
  const controls: ListedControl[] = [];
  for (const file of files) {
    if (!(await isParquet(file))) continue;
    for (const row of await allRows(tableRows(file, file, (columns) => columns.filter(isControlsColumn)))) {
      const cells = new Map(Object.entries(row).map(([name, cell]) => [name.toLowerCase(), cell]));
      const text = (name: string): string => z.string().trim().catch('').parse(cells.get(name));
      controls.push({
        control_id: text('control_id'),
        severity: text('severity'),
        title: text('title') || undefined,
        title_ja: text('title_ja') || undefined,
      });
    }
  }
  return controls.length > 0 ? controls : undefined;
}

/** Security Hub has no Japanese titles, so its list takes over those that the lake has, unless they are damaged. */
export async function withJapaneseTitles(
  lake: ObjectStore,
  controls: readonly ListedControl[],
): Promise<ListedControl[]> {
  const stored = await orError(readLakeControls(lake), InputError);
  const titles = new Map(
    (stored instanceof InputError ? undefined : stored)?.map(({ control_id, title_ja }) => [
      control_id.toUpperCase(),
      title_ja,
    ]),
  );
  return controls.map((each) => ({ ...each, title_ja: titles.get(each.control_id.toUpperCase()) }));
}

/** Replaces the lake's controls table, and returns the file's URL. */
export async function saveControls(lake: Warehouse, controls: readonly ListedControl[]): Promise<string> {
  if (controls.length === 0) throw new InputError('There are no controls to store');
  const key = FOLDER + SAVED_FILE;
  const listed = await lake.store.list(STEM);
  if (listed.some((file) => file.key.startsWith(FOLDER) && tableRootOf(file.key) !== undefined)) {
    throw new InputError(
      `${lake.store.url(FOLDER)} is a Delta or Iceberg table, which hubscore does not write; move the folder away first`,
    );
  }
  const other = tableFiles(listed).find((file) => file.key !== key);
  if (other)
    throw new InputError(
      `The controls table has a file already, ${lake.store.url(other.key)}; remove it first`,
    );
  await claimTable(lake, {
    ...CONTROLS_TABLE,
    description: 'The true severity of each Security Hub control, written by hubscore',
    format: 'parquet',
    columns: CONTROLS_COLUMNS,
    partitions: [],
  });
  const file = new NestedParquetFile(CONTROLS_COLUMNS);
  file.addRowGroup(controls);
  await lake.store.write(key, file.finish());
  return lake.store.url(key);
}

/** In the table's folder, or beside it under its name. Excel keeps a "~$" file next to one that is open. */
function tableFiles(listed: readonly ObjectInfo[]): ObjectInfo[] {
  return listed.filter(({ key }) => /^[/.]/.test(key.slice(STEM.length)) && !/\/(\.|_|~\$)/.test(key));
}

/** JSON counts only where there is nothing else, since it may be the notes or the log of a Parquet table. */
function textFiles(files: readonly ObjectInfo[]): readonly ObjectInfo[] {
  return files.every(({ key }) => JSON_NAME.test(key))
    ? files
    : files.filter(({ key }) => CSV_NAME.test(key));
}

function isControlsColumn(column: string): boolean {
  return CONTROLS_COLUMNS.some(({ name }) => name === column.toLowerCase());
}
