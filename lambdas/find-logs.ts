import { z } from 'zod';
import { intoBatches, toBatchSpec } from '../lib/access-logs/batches.js';
import { findPending } from '../lib/access-logs/progress/pending-files.js';
import { listRecentFiles, lookbackDaysSchema } from '../lib/access-logs/reading/log-source.js';
import { dayOf } from '../lib/days.js';
import { defineHandler, logger, parse } from '../lib/handler-kit/handler.js';
import { s3Store } from '../lib/handler-kit/s3.js';
import { logsSettingsSchema } from '../lib/handler-kit/settings.js';
import { startEventSchema } from '../lib/handler-kit/start-event.js';
import { BatchLedger, type PlannedBatch } from '../lib/workflow/ledger/log-batches.js';

const inputSchema = z.strictObject({
  LOOKBACK_DAYS: z.coerce.number().pipe(lookbackDaysSchema).optional(),
  Comment: z.unknown().optional(),
});

export const handler = defineHandler(
  { event: startEventSchema, settings: logsSettingsSchema },
  async ({ input, startedAt, runId }, settings) => {
    const { LOOKBACK_DAYS = settings.LOOKBACK_DAYS } = parse('input', inputSchema, input);
    const batches: PlannedBatch[] = [];
    for (const source of settings.SOURCES) {
      const files = await listRecentFiles(
        s3Store(`s3://${source.bucket}`),
        source,
        dayOf(startedAt),
        LOOKBACK_DAYS,
      );
      const pending = await findPending(s3Store(settings.LAKE_URL), files, source.type);
      batches.push(
        ...intoBatches(pending).map((batch) => ({ bucket: source.bucket, spec: toBatchSpec(batch, source) })),
      );
      logger.info('Looked for new logs', {
        run_id: runId,
        source,
        listed: files.length,
        pending: pending.length,
      });
    }
    await new BatchLedger(s3Store(settings.LEDGER_URL), runId).saveBatches(batches);
    return { run: runId, batches: [...batches.keys()] };
  },
);
