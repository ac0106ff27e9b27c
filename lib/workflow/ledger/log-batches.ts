import pMap from 'p-map';
import { z } from 'zod';
import { batchSpecSchema } from '../../access-logs/batches.js';
import {
  type ConversionResult,
  conversionResultSchema,
  emptyResult,
} from '../../access-logs/conversion-result.js';
import { Ledger } from './ledger.js';

const CALLS_AT_ONCE = 16;
const UNFINISHED =
  'This batch did not finish; the next run takes up its files. The convert function logged the cause';

const batchSchema = z.object({ bucket: z.string(), spec: batchSpecSchema });
export type PlannedBatch = z.infer<typeof batchSchema>;

/** A run's batches and their results, by number, so that the state machine carries only the numbers. */
export class BatchLedger extends Ledger {
  async saveBatches(batches: readonly PlannedBatch[]): Promise<void> {
    await pMap(batches, (batch, number) => this.write(nameOf('batches', number), batch), {
      concurrency: CALLS_AT_ONCE,
    });
  }

  readBatch(number: number): Promise<PlannedBatch> {
    return this.read(nameOf('batches', number), batchSchema);
  }

  record(number: number, result: ConversionResult): Promise<void> {
    return this.write(nameOf('results', number), result);
  }

  /** A result for every batch. One that recorded none has failed. */
  readResults(numbers: readonly number[]): Promise<ConversionResult[]> {
    const read = async (number: number): Promise<ConversionResult> =>
      (await this.find(nameOf('results', number), conversionResultSchema)) ?? {
        ...emptyResult(),
        failed: [{ file: this.url(nameOf('batches', number)), error: UNFINISHED }],
      };
    return pMap(numbers, read, { concurrency: CALLS_AT_ONCE });
  }
}

function nameOf(kind: 'batches' | 'results', number: number): string {
  return `${kind}/${number}.json`;
}
