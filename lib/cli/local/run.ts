import { type Day, systemClock } from '../../days.js';
import { LakeCatalog } from '../../engine/duckdb/lake-catalog.js';
import type { CompanyId } from '../../findings/company-id.js';
import { loadLakeControls } from '../../findings/tables/controls-table.js';
import { HISTORY_DATABASE, historyTables } from '../../results/history-tables.js';
import type { Report } from '../../results/reports/report.js';
import type { ObjectStore } from '../../storage/object-store.js';
import type { FolderStore } from '../../storage/stores/folder-store.js';
import { listCompanies } from '../../workflow/discover.js';
import type { Job } from '../../workflow/job.js';
import { COMPANIES_AT_ONCE, runInProcess } from '../../workflow/run-in-process.js';
import type { Terminal } from '../output/terminal.js';
import { withLocalEngine } from './engine.js';

export interface LocalRun extends Omit<Job, 'date'> {
  readonly lake: FolderStore;
  readonly out: ObjectStore;
  readonly dates: readonly Day[];
  readonly company?: CompanyId;
  /** Whether to add the summary and history tables to the lake. */
  readonly tables: boolean;
  readonly memory?: number;
}

/** Wires the job to DuckDB and a lake, and runs it for each date in turn. */
export function runLocally(run: LocalRun, terminal: Terminal): Promise<Report[]> {
  const { lake, out, company, rules, layout, compression } = run;
  const warehouse = run.tables ? { store: lake, catalog: new LakeCatalog(lake) } : undefined;
  return withLocalEngine(lake, { maySpill: true, memoryBytes: run.memory }, async (engine) => {
    await loadLakeControls(engine, lake);
    if (company === undefined && (await listCompanies(engine)).length > 1)
      await engine.shareThreads(COMPANIES_AT_ONCE);
    const reports: Report[] = [];
    for (const date of run.dates) {
      const onProgress = (done: number, total: number): void => {
        terminal.progress(() => `Scoring ${date}: ${done} of ${total} companies`);
      };
      const job = { date, rules, layout, compression };
      reports.push(
        await runInProcess(
          job,
          { engine, store: out, warehouse },
          { company, clock: systemClock, onProgress },
        ),
      );
    }
    if (warehouse && out.isLocal && reports.some(({ succeeded }) => succeeded.length > 0)) {
      for (const table of historyTables(layout, HISTORY_DATABASE)) {
        await warehouse.catalog.ensureTable(table, out.url(table.folder));
      }
    }
    return reports;
  });
}
