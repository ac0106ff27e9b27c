import type { z } from 'zod';
import type { CompanyId } from '../../companies/company-id.js';
import type { ExceptionList } from '../../companies/exceptions-file.js';
import { type Day, systemClock } from '../../days.js';
import { silencesInMemory } from '../../delivery/silences.js';
import { LakeCatalog } from '../../engine/duckdb/lake-catalog.js';
import { caveatText } from '../../findings/caveats.js';
import { controlsCaveats } from '../../findings/reading/partial-input.js';
import { loadLakeControls, readLakeControls } from '../../findings/tables/controls-table.js';
import type { Report } from '../../results/reports/report.js';
import type { ObjectStore } from '../../storage/object-store.js';
import type { FolderStore } from '../../storage/stores/folder-store.js';
import { counted } from '../../wording.js';
import { listCompanies } from '../../workflow/discover.js';
import { jobSettingsSchema } from '../../workflow/job.js';
import { runInProcess, type RunOptions, type RunProgress } from '../../workflow/run-in-process.js';
import type { Terminal } from '../output/terminal.js';
import { withLocalEngine } from './engine.js';
import { linkLakeToResults, takeoverWarning } from './followed-results.js';
import { adviceAfter } from './run-advice.js';

export interface LocalRun extends z.input<typeof jobSettingsSchema> {
  readonly lake: FolderStore;
  readonly out: ObjectStore;
  readonly dates: readonly Day[];
  readonly company?: CompanyId;
  /** Whether to add the summary and history tables to the lake. */
  readonly tables: boolean;
  readonly memory?: number;
  readonly exceptionsFile?: ExceptionList;
  readonly deliveries?: Pick<
    RunOptions,
    'destinations' | 'companiesFile' | 'accountsFile' | 'isInRange' | 'command'
  >;
}

/** Wires the job to DuckDB and a lake, and runs it for each date in turn. `advice` is about what it did not score. */
export function runLocally(
  run: LocalRun,
  terminal: Terminal,
): Promise<{ reports: Report[]; advice: string[] }> {
  const { lake, out, company, exceptionsFile } = run;
  const settings = jobSettingsSchema.parse(run);
  const warehouse = run.tables ? { store: lake, catalog: new LakeCatalog(lake) } : undefined;
  return withLocalEngine(lake, { maySpill: true, memoryBytes: run.memory }, async (engine) => {
    await loadLakeControls(engine, lake);
    if (company === undefined) await engine.expectCompanies((await listCompanies(engine)).length);
    // A table that cannot be read fails each company, with the cause.
    const controls = await readLakeControls(lake).catch(() => undefined);
    for (const caveat of controlsCaveats(controls ?? [])) terminal.warn(caveatText(caveat));
    const takeover = warehouse && (await takeoverWarning(lake, out));

    const reports: Report[] = [];
    const silences = silencesInMemory();
    for (const date of run.dates) {
      const onProgress = (progress: RunProgress): void =>
        terminal.progress(() => progressText(date, progress));
      const report = await runInProcess(
        { ...settings, date },
        { engine, store: out, warehouse, exceptions: exceptionsFile && { list: exceptionsFile } },
        { ...run.deliveries, silences, company, clock: systemClock, onProgress },
      );
      reports.push(report);
      if (takeover && report.succeeded.length > 0) terminal.warn(takeover);
    }
    if (warehouse && reports.some(({ succeeded }) => succeeded.length > 0))
      await linkLakeToResults(lake, out, settings.layout);
    const last = reports.at(-1);
    return { reports, advice: last ? await adviceAfter(last, engine, lake) : [] };
  });
}

function progressText(date: Day, { total, scored, awaitingDelivery, undelivered }: RunProgress): string {
  return [
    `Scoring ${date}: ${scored} of ${total} companies`,
    awaitingDelivery > 1 && `${awaitingDelivery} still to deliver`,
    undelivered > 0 && `${counted(undelivered, 'delivery', 'deliveries')} failed`,
  ]
    .filter(Boolean)
    .join(', ');
}
