import { addDays, dayOf } from '../days.js';
import type { Warehouse } from '../engine/catalog.js';
import { messageOf } from '../errors.js';
import { caveatText } from '../findings/caveats.js';
import { type Arrival, ForeignAccountError, readAsBronze, storeBronze } from '../findings/ingest.js';
import { dropReplacedWarnings, saveInputWarnings } from '../findings/input-warnings.js';
import { withRestarts } from '../findings/pull-restarts.js';
import type { FindingSource } from '../findings/reading/findings-file.js';
import { ReadingTally } from '../findings/reading/reading-tally.js';
import { readLakeControls } from '../findings/tables/controls-table.js';
import { counted } from '../wording.js';
import { type ExitStatus, exitStatus } from './exit-status.js';
import type { Terminal } from './output/terminal.js';

export function withProgress(source: FindingSource, terminal: Terminal): FindingSource {
  return {
    name: source.name,
    read: (handle, tally) =>
      source.read((finding) => {
        terminal.progress(() => `${counted(tally.findings, 'finding')} read, now from ${source.name}`);
        return handle(finding);
      }, tally),
  };
}

export function warnOfSkippedFiles(tally: ReadingTally, terminal: Terminal): void {
  for (const { file, reason } of tally.skippedFiles) terminal.warn(`Skipped ${file}: ${reason}`);
}

/** Ingests each source on its own, so that a broken one holds back no other, and prints the result. With an accounts file, all are read first. */
export async function ingestAll(
  sources: readonly FindingSource[],
  arrival: Arrival,
  lake: Warehouse,
  terminal: Terminal,
): Promise<ExitStatus> {
  const stored = new ReadingTally();
  const written = new Set<string>();
  const refusals: ForeignAccountError[] = [];
  const failed: { file: string; error: string }[] = [];
  const attempt = <T>({ name }: FindingSource, work: () => Promise<T>): Promise<T | undefined> =>
    work().catch((error: unknown) => {
      if (error instanceof ForeignAccountError) refusals.push(error);
      failed.push({ file: name, error: messageOf(error) });
      terminal.error(messageOf(error));
      return undefined;
    });
  const waiting: (() => Promise<void>)[] = [];
  for (const source of sources) {
    const store = await attempt(source, () =>
      withRestarts(async () => {
        const tally = new ReadingTally();
        const objects = await readAsBronze(withProgress(source, terminal), arrival, tally);
        return async (): Promise<void> => {
          for (const key of await storeBronze(objects, lake)) written.add(key);
          stored.include(tally);
        };
      }),
    );
    if (store && arrival.accounts) waiting.push(() => attempt(source, store));
    else if (store) await attempt(source, store);
  }
  // One file of another company's casts doubt on those that came with it.
  if (refusals.length === 0) for (const store of waiting) await store();
  warnOfSkippedFiles(stored, terminal);
  await dropReplacedWarnings(lake.store, written, stored).catch((error: unknown) =>
    terminal.warn(`Warnings about earlier input may still reach a run: ${messageOf(error)}`),
  );
  await saveInputWarnings(lake.store, written, stored, stored.signs.caveats(undefined));

  const controls = await readLakeControls(lake.store).catch((error: unknown) => {
    terminal.warn(`The findings were not checked against the controls table: ${messageOf(error)}`);
    return undefined;
  });
  const warnings = stored.signs.caveats(controls).map(caveatText);

  const result = {
    company_id: arrival.company,
    processed_at: arrival.time.toISOString(),
    findings: stored.findings,
    kept_arrival_time: stored.fromBronze.findings,
    left_out: stored.leftOut,
    found_under: [...stored.places],
    written: [...written].map((key) => lake.store.url(key)),
    skipped: stored.skippedFiles,
    warnings,
    failed,
  };
  terminal.result(result, () =>
    written.size === 0
      ? [refusals.length > 0 ? 'Stored nothing.' : `Stored nothing. Read ${stored.describe()}.`]
      : [`Read ${stored.describe()}.`, storedText(lake.store.url(arrival.company), arrival.time, stored)],
  );
  for (const warning of warnings) terminal.warn(warning);
  return exitStatus(failed);
}

function storedText(url: string, time: Date, { findings, fromBronze }: ReadingTally): string {
  const days = [...fromBronze.days].sort();
  const span = [...new Set([days[0], days.at(-1)])].join(' to ');
  const kept = `${counted(fromBronze.findings, 'finding')} from bronze kept the arrival time (${span}), which says in which runs a finding counts.`;
  if (fromBronze.findings === findings) return `Stored in ${url}. ${kept}`;
  const firstJobDate = addDays(dayOf(time), 1);
  const usual = `Stored in ${url} as of ${time.toISOString()}.\nRuns with --date ${firstJobDate} or ${addDays(firstJobDate, 1)} score them.`;
  return fromBronze.findings > 0 ? `${usual}\n${kept}` : usual;
}
