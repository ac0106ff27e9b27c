import { z } from 'zod';
import type { DuckDbEngine } from '../../engine/duckdb/engine.js';
import { allRows } from '../../engine/query-engine.js';
import { CONTROLS_TABLE } from '../../findings/tables/bronze.js';
import { loadLakeControls } from '../../findings/tables/controls-table.js';
import { counted } from '../../plurals.js';
import { openExistingFolder } from '../../storage/location.js';
import type { FolderStore } from '../../storage/stores/folder-store.js';
import { defineAction, EXIT } from '../command.js';
import { withLocalEngine } from '../local/engine.js';
import { table } from '../output/table.js';
import { sizeSchema } from '../sizes.js';

const optionsSchema = z.object({ lake: z.string(), memory: sizeSchema.optional() });

export const action = defineAction(optionsSchema, async ([sql = ''], options, terminal) => {
  const lake = await openExistingFolder(options.lake, '--lake');
  const rows = await withLocalEngine(
    lake,
    { maySpill: true, memoryBytes: options.memory },
    async (engine) => {
      await exposeTables(engine, lake, sql);
      return allRows(engine.query(sql));
    },
  );
  terminal.result(rows, () => [
    rows[0]
      ? table(
          Object.keys(rows[0]),
          rows.map((row) => Object.values(row).map(cellText)),
        )
      : '',
    counted(rows.length, 'row'),
  ]);
  return EXIT.success;
});

/** Opening a table reads its files' footers, so only those that the statement could mean are opened. */
async function exposeTables(engine: DuckDbEngine, lake: FolderStore, sql: string): Promise<void> {
  const wantsAll = /\bshow\b|information_schema|duckdb_\w+\(/i.test(sql);
  const isWanted = (name: string): boolean => wantsAll || sql.toLowerCase().includes(name.toLowerCase());
  for (const database of (await engine.listDatabases()).filter(isWanted)) {
    for (const name of (await lake.folders(`${database}/`)).filter(isWanted))
      await engine.expose({ database, name });
  }
  if (isWanted(CONTROLS_TABLE.name)) {
    await loadLakeControls(engine, lake);
    await engine.expose(CONTROLS_TABLE);
  }
}

function cellText(value: unknown): string {
  if (value === null) return '';
  return typeof value === 'string' ? value : JSON.stringify(value);
}
