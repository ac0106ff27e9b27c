import pMap from 'p-map';
import { z } from 'zod';
import { type BatchSpec, batchSpecSchema } from '../../access-logs/batches.js';
import {
  type ConversionResult,
  conversionResultSchema,
  emptyResult,
} from '../../access-logs/conversion-result.js';
import { readJson, writeJson } from '../../storage/content/json.js';
import type { ObjectStore } from '../../storage/object-store.js';

const CALLS_AT_ONCE = 16;

const storedBatchSchema = z.object({ version: z.literal(1), bucket: z.string(), spec: batchSpecSchema });
const storedResultSchema = z.object({ version: z.literal(1), result: conversionResultSchema });

export interface PlannedBatch {
  readonly bucket: string;
  readonly spec: BatchSpec;
}

/** A run's batches and their results, by number, so that the state machine carries only the numbers. */
export class BatchLedger {
  constructor(
    private readonly store: ObjectStore,
    private readonly runId: string,
  ) {}

  async saveBatches(batches: readonly PlannedBatch[]): Promise<void> {
    const save = (batch: PlannedBatch, number: number): Promise<void> =>
      writeJson(this.store, this.key('batches', number), { version: 1, ...batch });
    await pMap(batches, save, { concurrency: CALLS_AT_ONCE });
  }

  readBatch(number: number): Promise<PlannedBatch> {
    return readJson(this.store, this.key('batches', number), storedBatchSchema);
  }

  record(number: number, result: ConversionResult): Promise<void> {
    const stored = { version: 1, result };
    return writeJson(this.store, this.key('results', number), stored);
  }

  /** A result for every batch. One that recorded none has failed. */
  readResults(numbers: readonly number[]): Promise<ConversionResult[]> {
    const read = async (number: number): Promise<ConversionResult> => {
      const key = this.key('results', number);
      if (await this.store.stat(key)) return (await readJson(this.store, key, storedResultSchema)).result;
      const error =
        'This batch did not finish; the next run takes up its files. The convert function logged the cause';
      return { ...emptyResult(), failed: [{ file: this.store.url(this.key('batches', number)), error }] };
    };
    return pMap(numbers, read, { concurrency: CALLS_AT_ONCE });
  }

  private key(kind: 'batches' | 'results', number: number): string {
    return `${this.runId}/${kind}/${number}.json`;
  }
}
