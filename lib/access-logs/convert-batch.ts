import { pMapIterable } from 'p-map';
import type { Clock } from '../days.js';
import { messageOf, ThrottledError } from '../errors.js';
import type { StoredFile } from '../storage/input-file.js';
import type { ObjectStore } from '../storage/object-store.js';
import { addResults, type ConversionResult } from './conversion-result.js';
import { FileConverter } from './convert-file.js';
import { isDone, readMarks } from './progress/bookmarks.js';
import { Transaction, WriteConflict } from './progress/transaction.js';
import type { SourceHints } from './reading/line-parser.js';
import { checkedFile, type LogFile } from './reading/log-file.js';

const FILES_READ_AHEAD = 4;

export interface ConversionOptions extends SourceHints {
  readonly clock: Clock;
  /** How much Parquet to hold in memory before committing it. */
  readonly mostParquetBytes?: number;
  readonly onFile?: (file: StoredFile) => void;
}

/** Stores every line of these files that is not stored yet. A file that cannot be read holds back no other. */
export async function convertBatch(
  files: readonly StoredFile[],
  lake: ObjectStore,
  options: ConversionOptions,
): Promise<ConversionResult> {
  const results: ConversionResult[] = [];
  for (;;) {
    const marks = await readMarks(
      lake,
      files.map(({ name }) => name),
    );
    const transaction = new Transaction(lake, marks, options.mostParquetBytes);
    try {
      await convertFiles(files, transaction, options);
      return addResults([...results, transaction.committed]);
    } catch (error) {
      // Start over from the other run's marks. Whoever overtakes makes progress, so this ends.
      if (!(error instanceof WriteConflict)) throw error;
      results.push({ ...transaction.committed, failed: [] });
    }
  }
}

async function convertFiles(
  files: readonly StoredFile[],
  transaction: Transaction,
  options: ConversionOptions,
): Promise<void> {
  const pending = files.filter(
    ({ name, version }) => !isDone(transaction.markOf(name), version, options.type),
  );
  const check = async (
    stored: StoredFile,
  ): Promise<{ stored: StoredFile; file?: LogFile; error?: unknown }> => {
    try {
      return { stored, file: await checkedFile(stored, transaction.markOf(stored.name), options) };
    } catch (error) {
      if (error instanceof ThrottledError) throw error;
      return { stored, error };
    }
  };
  for await (const { stored, file, error } of pMapIterable(pending, check, {
    concurrency: FILES_READ_AHEAD,
  })) {
    if (file) await new FileConverter(file, options, transaction, options.clock()).convert(stored.version);
    else transaction.counts.failed.push({ file: stored.name, error: messageOf(error) });
    options.onFile?.(stored);
  }
  await transaction.commit();
}
