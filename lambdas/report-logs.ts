import { z } from 'zod';
import { addResults, rowCount } from '../lib/access-logs/conversion-result.js';
import { LOG_REPORTS_FOLDER } from '../lib/access-logs/tables/definitions.js';
import { addMetric, defineHandler, logger } from '../lib/handler-kit/handler.js';
import { s3Store } from '../lib/handler-kit/s3.js';
import { logsSettingsSchema } from '../lib/handler-kit/settings.js';
import { writeJson } from '../lib/storage/content/json.js';
import { counted } from '../lib/wording.js';
import { BatchLedger } from '../lib/workflow/ledger/log-batches.js';

export const handler = defineHandler(
  { event: z.object({ run: z.string(), batches: z.array(z.number()) }), settings: logsSettingsSchema },
  async ({ run, batches }, { LAKE_URL, LEDGER_URL }) => {
    const result = addResults(await new BatchLedger(s3Store(LEDGER_URL), run).readResults(batches));
    const lake = s3Store(LAKE_URL);
    const key = `${LOG_REPORTS_FOLDER}${run}.json`;
    await writeJson(lake, key, { version: 1, ...result });
    const summary = {
      rows: rowCount(result),
      rejected: result.rejected,
      failed: result.failed.length,
      report: lake.url(key),
    };
    addMetric('LogRowsWritten', summary.rows);
    addMetric('LogLinesRejected', summary.rejected);
    addMetric('LogFilesFailed', summary.failed);
    logger.info('Saved the report', { run_id: run, summary });
    return { ...summary, message: `${counted(summary.failed, 'file')} failed. Report: ${summary.report}` };
  },
);
