import { existsSync } from 'node:fs';
import path from 'node:path';
import type { ArchiveEntry } from '../../archives/zip/archive.js';
import type { DataFile, TableFacts, TableFolder } from '../../engine/data-files.js';
import { DELTA_LOG } from '../../engine/delta/log.js';
import { readTableFolder, tableRootOf } from '../../engine/table-folder.js';
import { InputError, orError } from '../../errors.js';
import { bufferedFile, type StoredFile } from '../../storage/input-file.js';
import { listFiles } from '../../storage/list-inputs.js';
import { isUrl } from '../../storage/location.js';
import type { ByteRange, Bytes, ObjectStore } from '../../storage/object-store.js';

/** A partition's, the log's, or the two random letters that Delta uses in place of a partition's. */
const FOLDER_IN_TABLE = /=|^_(delta_log|change_data|sidecars)$|^[a-z\d]{2}$/i;

type LiveFile = StoredFile & Partial<DataFile>;

/** Takes out of a command's inputs the files of a Delta table that its log has deleted, and the log itself. */
export class TablesAmongInputs {
  /** The tables that were not named as a whole, and of which some named file does not count. */
  readonly namedInPart = new Set<string>();
  private readonly liveByTable = new Map<string, ReadonlyMap<string, DataFile>>();

  async liveFiles(location: string, files: readonly StoredFile[]): Promise<LiveFile[]> {
    const { inTables, outside } = await separateTables(location.replace(/\/*$/, '/'), files);
    const live: LiveFile[][] = [inTables];
    for (const file of outside) {
      const table = isUrl(location) ? undefined : deltaTableAround(file.name);
      const own = table === undefined ? file : (await this.localTable(table)).get(file.name);
      if (own) live.push([own]);
      else this.namedInPart.add(table ?? '');
    }
    return live.flat();
  }

  private async localTable(folder: string): Promise<ReadonlyMap<string, DataFile>> {
    let live = this.liveByTable.get(folder);
    if (live === undefined) {
      const files = await filesOf(
        folder,
        readTableFolder('', await listFiles(folder), [path.basename(DELTA_LOG)]),
      );
      live = new Map(files.map((file) => [file.name, file]));
      this.liveByTable.set(folder, live);
    }
    return live;
  }
}

/** The same for the entries of zips, which is how a table gets through the landing bucket. */
export class TablesInZips {
  /** By the entry's whole name. */
  readonly facts = new Map<string, TableFacts>();

  readonly choose = async (archive: string, entries: readonly ArchiveEntry[]): Promise<ArchiveEntry[]> => {
    const files = entries.map((entry) => asFile(archive, entry));
    const { inTables, outside } = await separateTables(`${archive}/`, files);
    for (const file of inTables) this.facts.set(file.name, file);
    const chosen = new Set([...inTables, ...outside].map(({ key }) => key));
    return entries.filter(({ name }) => chosen.has(name));
  };
}

/** The files that count of the tables whose logs are among `files`, and the files that are in no such table. */
async function separateTables(
  folder: string,
  files: readonly StoredFile[],
): Promise<{ inTables: DataFile[]; outside: StoredFile[] }> {
  const roots = [...new Set(files.flatMap(({ key }) => tableRootOf(key) ?? []))];
  const tables: DataFile[][] = [];
  for (const root of roots) tables.push(await filesOf(folder + root, readTableFolder(root, files)));
  return {
    inTables: tables.flat(),
    outside: files.filter(({ key }) => !roots.some((root) => key.startsWith(root))),
  };
}

function asFile(archive: string, entry: ArchiveEntry): StoredFile {
  const source = { name: `${archive}/${entry.name}`, isNamed: false, read: () => entry.read() };
  async function* read(range?: ByteRange): Bytes {
    yield* (await bufferedFile(source, entry.read())).read(range);
  }
  return { ...source, key: entry.name, size: entry.size, modified: new Date(0), version: '', read };
}

/** A file that lands alone cannot be read by its table's log, which may not even have landed whole. */
export async function assertOutsideTable(landing: ObjectStore, key: string): Promise<void> {
  const parts = key.split('/');
  const folders = parts.slice(1).map((_, index) => `${parts.slice(0, index + 1).join('/')}/`);
  const mayBeInTable = key.includes(DELTA_LOG) || /\.(parquet|bin)$/i.test(key);
  for (const folder of mayBeInTable ? folders.reverse() : []) {
    if ((await landing.list(folder + DELTA_LOG)).length > 0)
      throw new InputError(
        `${landing.url(key)} is part of a Delta table, whose deleted rows would count; delete ${landing.url(folder + DELTA_LOG)}, and upload the table as one zip`,
      );
    if (!FOLDER_IN_TABLE.test(path.basename(folder))) return;
  }
}

async function filesOf(name: string, table: Promise<TableFolder>): Promise<DataFile[]> {
  const read = await orError(table, InputError);
  if (read instanceof InputError) throw new InputError(`Cannot read the table ${name}: ${read.message}`);
  // Now, or `ingest` would store the table's other files.
  for (const file of read.files) await file.layout?.();
  return [...read.files];
}

/** The table of a file that was reached by `table/*`, or through one partition's folder. */
function deltaTableAround(file: string): string | undefined {
  let folder = path.dirname(file);
  const isTable = (): boolean => existsSync(path.join(folder, DELTA_LOG));
  while (!isTable() && FOLDER_IN_TABLE.test(path.basename(folder))) folder = path.dirname(folder);
  return isTable() ? folder : undefined;
}
