import { z } from 'zod';
import { rowCount } from '../../access-logs/conversion-result.js';
import { LOG_TYPES } from '../../access-logs/formats/known-formats.js';
import { counted } from '../../wording.js';
import { defineCommand, flag } from '../command.js';
import { exitStatus } from '../exit-status.js';
import { convertLogs } from '../local/logs.js';
import { table } from '../output/table.js';
import { ANY_LAKE } from '../shared-flags.js';

const MOST_WARNINGS = 50;

const FLAGS = z.object({
  lake: ANY_LAKE,
  type: flag('<type>', 'the format of the logs (default: detected)', z.enum(LOG_TYPES).optional()),
  resourceName: flag(
    '<name>',
    "the rows' resource_name (default: the load balancer's, distribution's or file's name)",
    z.string().min(1).optional(),
  ),
});

const EXAMPLES = [
  'hubscore logs s3://my-logs/AWSLogs --lake lake',
  'hubscore logs /var/log/www --lake lake --type clf --resource-name shop',
];

export const command = defineCommand(FLAGS, EXAMPLES, async ([source = ''], flags, terminal) => {
  const result = await convertLogs({ source, ...flags }, terminal);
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
  for (const warning of warnings.slice(0, MOST_WARNINGS)) terminal.warn(warning);
  if (warnings.length > MOST_WARNINGS)
    terminal.warn(
      `And ${warnings.length - MOST_WARNINGS} more; with --format json, a run's result has them all`,
    );
  if (rejected > 0)
    terminal.warn(
      `${counted(rejected, 'line')} could not be read; access_logs.rejected has each, with the reason`,
    );
  for (const { error } of failed) terminal.error(error);
  return exitStatus(failed);
});
