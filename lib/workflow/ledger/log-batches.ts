import pMap from 'p-map';
import { z } from 'zod';
import { type BatchSpec, batchSpecSchema } from '../../access-logs/batches.js';
import {
  type ConversionResult,
  conversionResultSchema,
  emptyResult,
} from '../../access-logs/conversion-result.js';
import type { ObjectStore } from '../../storage/object-store.js';
import { Ledger } from './ledger.js';

const CALLS_AT_ONCE = 16;
const UNFINISHED =
  'This batch did not finish; the next run takes up its files. The convert function logged the cause';

const batchSchema = z.object({ bucket: z.string(), spec: batchSpecSchema });

export interface PlannedBatch {
  readonly bucket: string;
  readonly spec: BatchSpec;
}

/** A run's batches and their results, by number, so that the state machine carries only the numbers. */
export class BatchLedger {
  private readonly ledger: Ledger;

  constructor(store: ObjectStore, runId: string) {
    this.ledger = new Ledger(store, runId);
  }

  async saveBatches(batches: readonly PlannedBatch[]): Promise<void> {
    await pMap(batches, (batch, number) => this.ledger.write(nameOf('batches', number), batch), {
      concurrency: CALLS_AT_ONCE,
    });
  }

  readBatch(number: number): Promise<PlannedBatch> {
    return this.ledger.read(nameOf('batches', number), batchSchema);
  }

  record(number: number, result: ConversionResult): Promise<void> {
    return this.ledger.write(nameOf('results', number), result);
  }

  /** A result for every batch. One that recorded none has failed. */
  readResults(numbers: readonly number[]): Promise<ConversionResult[]> {
    const read = async (number: number): Promise<ConversionResult> =>
      (await this.ledger.find(nameOf('results', number), conversionResultSchema)) ?? {
        ...emptyResult(),
        failed: [{ file: this.ledger.url(nameOf('batches', number)), error: UNFINISHED }],
      };
    return pMap(numbers, read, { concurrency: CALLS_AT_ONCE });
  }
}

function nameOf(kind: 'batches' | 'results', number: number): string {
  return `${kind}/${number}.json`;
}
