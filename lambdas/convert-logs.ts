import { z } from 'zod';
import { filesOfBatch } from '../lib/access-logs/batches.js';
import { convertBatch } from '../lib/access-logs/convert-batch.js';
import { systemClock } from '../lib/days.js';
import { defineHandler, logger } from '../lib/handler-kit/handler.js';
import { s3Store } from '../lib/handler-kit/s3.js';
import { logsSettingsSchema } from '../lib/handler-kit/settings.js';
import { BatchLedger } from '../lib/workflow/ledger/log-batches.js';

export const handler = defineHandler(
  { event: z.object({ run: z.string(), batch: z.number() }), settings: logsSettingsSchema },
  async ({ run, batch }, { LAKE_URL, LEDGER_URL }) => {
    logger.appendKeys({ run_id: run, batch });
    const ledger = new BatchLedger(s3Store(LEDGER_URL), run);
    const { bucket, spec } = await ledger.readBatch(batch);
    const files = filesOfBatch(spec, s3Store(`s3://${bucket}`));
    const result = await convertBatch(files, s3Store(LAKE_URL), { ...spec, clock: systemClock });
    await ledger.record(batch, result);
    logger.info('Converted the batch', {
      ...result,
      failed: result.failed.slice(0, 20),
      warnings: result.warnings.slice(0, 20),
    });
  },
);
