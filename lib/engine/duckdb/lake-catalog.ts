import path from 'node:path';
import { z } from 'zod';
import { findJson, writeJson } from '../../storage/content/json.js';
import type { FolderStore } from '../../storage/stores/folder-store.js';
import { type Catalog, tableFolder } from '../catalog.js';
import { duckDbType, partitionPathOf, type TableDefinition } from '../table-definition.js';

export const TABLE_FILE = '_table.json';

/** What Glue would know of a table whose files do not describe themselves, or may not be there yet. */
export const tableFileSchema = z.object({
  version: z.literal(1),
  format: z.enum(['parquet', 'json', 'csv']),
  /** Relative to the table's folder, so that a lake and its results can move together. */
  location: z.string(),
  partitionPath: z.string(),
  columns: z.record(z.string(), z.string()),
});
export type TableFile = z.infer<typeof tableFileSchema>;

/** The catalog of a local lake. Parquet files are a table just by being in their folder. */
export class LakeCatalog implements Catalog {
  constructor(private readonly lake: FolderStore) {}

  async ensureTable(table: TableDefinition, location: string): Promise<boolean> {
    if (table.format === 'parquet' && !table.existsWhenEmpty) return true;
    const folder = tableFolder(table);
    const wanted: TableFile = {
      version: 1,
      format: table.format,
      location: path.relative(this.lake.url(folder), location),
      partitionPath: partitionPathOf(table),
      columns: Object.fromEntries(table.columns.map(({ name, type }) => [name, duckDbType(type)])),
    };
    const key = folder + TABLE_FILE;
    const existing = await findJson(this.lake, key, tableFileSchema);
    const isTaken =
      !existing &&
      table.format !== 'parquet' &&
      (await this.lake.list(folder)).some((file) => file.key.endsWith('.parquet'));
    if (isTaken) return false;
    if (JSON.stringify(existing) !== JSON.stringify(wanted)) await writeJson(this.lake, key, wanted);
    return true;
  }
}
