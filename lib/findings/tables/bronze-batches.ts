import type { FindingSource } from '../reading/findings-file.js';
import type { ReadingTally } from '../reading/reading-tally.js';
import { bronzeRow, type Format, FORMATS } from './bronze.js';

export type BatchHandler = (format: Format, rows: readonly Record<string, unknown>[]) => Promise<void> | void;

/** Reads the sources, and hands over their findings as bronze rows, in batches of one format. */
export async function readBronzeBatches(
  sources: readonly FindingSource[],
  tally: ReadingTally,
  rowsPerBatch: number,
  handle: BatchHandler,
): Promise<void> {
  const pending: Record<Format, Record<string, unknown>[]> = { asff: [], ocsf: [] };
  const flush = (format: Format): Promise<void> | void => handle(format, pending[format].splice(0));
  for (const source of sources) {
    await source.read((finding) => {
      const isFull = pending[finding.format].push(bronzeRow(finding)) === rowsPerBatch;
      return isFull ? flush(finding.format) : undefined;
    }, tally);
  }
  for (const format of FORMATS) if (pending[format].length > 0) await flush(format);
}
