import { availableParallelism } from 'node:os';
import { Worker } from 'node:worker_threads';
import pMap from 'p-map';
import { BATCH_TEXT_BYTES, intoBatches, textBytesOf, toBatchSpec } from '../../access-logs/batches.js';
import { addResults, type ConversionResult } from '../../access-logs/conversion-result.js';
import { convertBatch } from '../../access-logs/convert-batch.js';
import { findPending } from '../../access-logs/progress/pending-files.js';
import type { SourceHints } from '../../access-logs/reading/line-parser.js';
import { LOG_TABLES } from '../../access-logs/tables/definitions.js';
import { systemClock } from '../../days.js';
import { claimTable } from '../../engine/catalog.js';
import { ServiceError } from '../../errors.js';
import { packageFile } from '../../package-file.js';
import type { StoredFile } from '../../storage/input-file.js';
import { listFiles } from '../../storage/list-inputs.js';
import { realLocation } from '../../storage/location.js';
import { openLake } from '../locations.js';
import type { Terminal } from '../output/terminal.js';
import { passedOverText, separateOwnFiles } from '../own-files.js';
import { type LogsTask, workerMessageSchema } from './logs-task.js';

/** Each thread holds a batch's Parquet files in memory. */
const MOST_THREADS = 4;
/** Below this, starting threads costs more than it saves, and would split small files further. */
const SMALLEST_SHARED_BYTES = 32 * 1024 * 1024;

export interface LocalLogs extends SourceHints {
  readonly source: string;
  readonly lake: string;
}

/** The logs workflow's steps in one process, with a thread for each batch at work. */
export async function convertLogs(
  run: LocalLogs,
  terminal: Terminal,
): Promise<ConversionResult & { already_done: number }> {
  const lake = await openLake(run.lake, terminal);
  // Bookmarks go by path, so a file must have one.
  const source = await realLocation(run.source);
  const files = await logFilesAt(source, terminal);
  for (const table of LOG_TABLES) await claimTable(lake, table);
  const pending = await findPending(lake.store, files, run.type);

  let done = 0;
  const onFile = (): void => {
    done++;
    terminal.progress(() => `Read ${Math.min(done, pending.length)} of ${pending.length} log files`);
  };
  const bytes = pending.reduce((sum, file) => sum + textBytesOf(file), 0);
  const threads = bytes < SMALLEST_SHARED_BYTES ? 1 : Math.min(availableParallelism(), MOST_THREADS);
  const convert = (batch: readonly StoredFile[]): Promise<ConversionResult> =>
    threads === 1
      ? convertBatch(batch, lake.store, { ...run, clock: systemClock, onFile })
      : convertInThread(
          { source, lake: run.lake, isOneFile: files[0]?.isNamed === true, spec: toBatchSpec(batch, run) },
          onFile,
        );
  // Batches of even size, in whole rounds, so that no thread is left with the rest alone.
  const batchCount = threads * Math.ceil(bytes / threads / BATCH_TEXT_BYTES);
  const results = await pMap(intoBatches(pending, bytes / batchCount + bytes / pending.length / 2), convert, {
    concurrency: threads,
  });
  return { ...addResults(results), already_done: files.length - pending.length };
}

/** Without the files of a lake or results, and without links to files that are there anyway, such as `access.log`. */
async function logFilesAt(source: string, terminal: Terminal): Promise<StoredFile[]> {
  const { inputs, stored, realName } = await separateOwnFiles(source, await listFiles(source));
  if (stored.length > 0) terminal.warn(passedOverText(source, stored));
  const byRealName = new Map<string, StoredFile>();
  for (const file of inputs) {
    const real = realName(file);
    if (real === file.name || !byRealName.has(real)) byRealName.set(real, file);
  }
  return [...byRealName.values()];
}

function convertInThread(task: LogsTask, onFile: () => void): Promise<ConversionResult> {
  return new Promise((resolve, reject) => {
    new Worker(packageFile('dist/cli/logs-worker.js'), {
      workerData: task,
      resourceLimits: { maxYoungGenerationSizeMb: 96 },
    })
      .on('message', (value) => {
        const message = workerMessageSchema.parse(value);
        if (message === 'file') onFile();
        else resolve(message);
      })
      .on('error', reject)
      .on('exit', (code) =>
        reject(
          new ServiceError(
            `A thread that converts logs ended with code ${code} and no result; run the command again`,
          ),
        ),
      );
  });
}
