import { DuckDbEngine } from '../../engine/duckdb/engine.js';
import { DuckDbSession } from '../../engine/duckdb/session.js';
import type { FolderStore } from '../../storage/stores/folder-store.js';
import { withSpillFolder } from './spill-folder.js';

export interface LocalEngineOptions {
  readonly memoryBytes?: number;
  /** Whether work beyond the memory limit may go to the temporary folder. */
  readonly maySpill: boolean;
}

/** Runs `work` on DuckDB, over the lake's tables if there is a lake. */
export function withLocalEngine<T>(
  lake: FolderStore | undefined,
  { memoryBytes, maySpill }: LocalEngineOptions,
  work: (engine: DuckDbEngine) => Promise<T>,
): Promise<T> {
  const run = async (spillFolder?: string): Promise<T> => {
    const session = await DuckDbSession.open({ memoryBytes, spillFolder });
    try {
      return await work(new DuckDbEngine(session, lake));
    } finally {
      session.close();
    }
  };
  return maySpill ? withSpillFolder(run) : run();
}
