import { existsSync } from 'node:fs';
import path from 'node:path';
import type { DataFile, TableFolder } from '../../engine/data-files.js';
import { DELTA_LOG } from '../../engine/delta/log.js';
import { readTableFolder, tableRootOf } from '../../engine/table-folder.js';
import { InputError, orError } from '../../errors.js';
import type { StoredFile } from '../../storage/input-file.js';
import { listFiles } from '../../storage/list-inputs.js';
import { isUrl } from '../../storage/location.js';

type LiveFile = StoredFile & Partial<DataFile>;

/** Takes out of a command's inputs the files of a Delta table that its log has deleted, and the log itself. */
export class TablesAmongInputs {
  /** The tables that were not named as a whole, and of which some named file does not count. */
  readonly namedInPart = new Set<string>();
  private readonly liveByTable = new Map<string, ReadonlyMap<string, DataFile>>();

  async liveFiles(location: string, files: readonly StoredFile[]): Promise<LiveFile[]> {
    const roots = [...new Set(files.flatMap(({ key }) => tableRootOf(key) ?? []))];
    const live: LiveFile[][] = [];
    for (const root of roots)
      live.push(await filesOf(location.replace(/\/*$/, '/') + root, readTableFolder(root, files)));
    for (const file of files.filter(({ key }) => !roots.some((root) => key.startsWith(root)))) {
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

async function filesOf(name: string, table: Promise<TableFolder>): Promise<DataFile[]> {
  const read = await orError(table, InputError);
  if (read instanceof InputError) throw new InputError(`Cannot read the table ${name}: ${read.message}`);
  return [...read.files];
}

/** The table of a file that was reached by `table/*`, or through one partition's folder. */
function deltaTableAround(file: string): string | undefined {
  let folder = path.dirname(file);
  while (/=|^_(delta_log|change_data|sidecars)$/.test(path.basename(folder))) folder = path.dirname(folder);
  return existsSync(path.join(folder, DELTA_LOG)) ? folder : undefined;
}
