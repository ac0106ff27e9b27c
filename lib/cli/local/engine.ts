import { DuckDbEngine } from '../../engine/duckdb/engine.js';
import { type DuckDbOptions, DuckDbSession } from '../../engine/duckdb/session.js';
import type { FolderStore } from '../../storage/stores/folder-store.js';

/** Runs `work` on DuckDB, over the lake's tables if there is a lake. */
export async function withLocalEngine<T>(
  lake: FolderStore | undefined,
  options: DuckDbOptions,
  work: (engine: DuckDbEngine) => Promise<T>,
): Promise<T> {
  const session = await DuckDbSession.open(options);
  try {
    return await work(new DuckDbEngine(session, lake));
  } finally {
    session.close();
  }
}
