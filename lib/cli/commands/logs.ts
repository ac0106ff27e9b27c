import { z } from 'zod';
import { rowCount } from '../../access-logs/conversion-result.js';
import { counted } from '../../plurals.js';
import { defineAction, exitStatus } from '../command.js';
import { convertLogs } from '../local/logs.js';
import { table } from '../output/table.js';

const optionsSchema = z.object({
  lake: z.string(),
  type: z.string().optional(),
  resourceName: z.string().min(1).optional(),
});

export const action = defineAction(optionsSchema, async ([source = ''], options, terminal) => {
  const result = await convertLogs({ source, ...options }, terminal);
  const { files, rows, rejected, skipped, already_done, failed, warnings } = result;
  terminal.result(result, () => [
    `Read ${counted(files, 'file')}: ${counted(rowCount(result), 'row')}, ${counted(rejected, 'line')} rejected. ` +
      `${already_done} done before, ${skipped} skipped as not access logs, ${failed.length} failed.`,
    files > 0
      ? table(
          ['Table', 'New rows'],
          Object.entries({ ...rows, rejected }).map(([name, count]) => [`access_logs.${name}`, count]),
        )
      : '',
  ]);
  for (const warning of warnings) terminal.warn(warning);
  if (rejected > 0)
    terminal.warn(
      `${counted(rejected, 'line')} could not be read; access_logs.rejected has each, with the reason`,
    );
  for (const { error } of failed) terminal.error(error);
  return exitStatus(failed);
});
