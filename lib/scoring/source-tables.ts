import { waitForAll } from '../concurrency.js';
import { ForeignTableError, type QueryEngine, type Table } from '../engine/query-engine.js';
import { orError } from '../errors.js';
import {
  ARRIVAL_PARTITION,
  bronzeTable,
  CONTROLS_TABLE,
  type Format,
  FORMATS,
} from '../findings/tables/bronze.js';
import type { Window } from './window.js';

export interface BronzeSource {
  readonly format: Format;
  readonly table: Table;
}

export async function findBronze(
  engine: QueryEngine,
  database: string,
  window?: Window,
): Promise<BronzeSource[]> {
  const partitions = window && { key: ARRIVAL_PARTITION, ...window.days };
  const found = FORMATS.map(async (format) => {
    const table = await engine.findTable(bronzeTable(database, format), partitions);
    return table ? [{ format, table }] : [];
  });
  return (await waitForAll(found)).flat();
}

/** Another environment's counts as none, of which the run warns. */
export async function findControls(engine: QueryEngine): Promise<Table | undefined> {
  const table = await orError(engine.findTable(CONTROLS_TABLE), ForeignTableError);
  return table instanceof ForeignTableError ? undefined : table;
}
