import { z } from 'zod';
import { batchSpecSchema } from '../../access-logs/batches.js';
import { conversionResultSchema } from '../../access-logs/conversion-result.js';

/** What a worker thread is given. */
export const logsTaskSchema = z.object({
  source: z.string(),
  isOneFile: z.boolean(),
  lake: z.string(),
  spec: batchSpecSchema,
});
export type LogsTask = z.infer<typeof logsTaskSchema>;

/** What it sends back: a word after each file, and then its result. */
export const workerMessageSchema = z.union([z.literal('file'), conversionResultSchema]);
