import { z } from 'zod';
import { incompleteText } from '../../changes/gaps.js';
import { InputError } from '../../errors.js';
import { WorstResources } from '../../figures/worst-resources.js';
import { caveatText } from '../../findings/caveats.js';
import { CompanyResults } from '../../results/company-results.js';
import { listingWarnings } from '../../results/days/listing-warnings.js';
import type { DayAddress } from '../../results/layout.js';
import { SEVERITIES } from '../../scoring/control-row.js';
import { type AgedResource, withAge } from '../../scoring/deadlines.js';
import { counted, thousands } from '../../wording.js';
import { defineCommand, flag } from '../command.js';
import { EXIT } from '../exit-status.js';
import { openResults } from '../locations.js';
import { resourcesCsv, resourcesJson, resourcesTable } from '../output/resources.js';
import { Terminal } from '../output/terminal.js';
import { ResourceFilter } from '../resource-filter.js';
import { COMPANY, dayFlag, OTHER_DEADLINES, RESULTS } from '../shared-flags.js';

const ROWS_IN_TABLE = 100;

const FLAGS = z.object({
  from: RESULTS,
  company: COMPANY,
  date: dayFlag('the day (default: the newest)'),
  control: flag('<id>', 'only this control; repeat it, or use commas', z.array(z.string()).optional()),
  account: flag('<account>', 'only this account, by id or name; likewise', z.array(z.string()).optional()),
  severity: flag(
    '<severity>',
    `only this severity; likewise (${SEVERITIES.join(', ')})`,
    z.array(z.string().trim().toLowerCase().pipe(z.enum(SEVERITIES))).optional(),
  ),
  overdue: flag('', 'only what is past its deadline', z.boolean().default(false)),
  deadlines: OTHER_DEADLINES,
  all: flag('', `in a table, print more than the worst ${ROWS_IN_TABLE}`, z.boolean().default(false)),
});

const EXAMPLES = [
  'hubscore failing --from results --company xs22xw4aw73q --control RDS.2',
  'hubscore failing --from results --company xs22xw4aw73q --overdue --severity critical,high --format csv',
];

export const command = defineCommand(FLAGS, EXAMPLES, async (_args, flags, terminal) => {
  const results = new CompanyResults(await openResults(flags.from), flags.company);
  const day = await results.day(flags.date);
  const warnings = listingWarnings(day.store, await results.list({ first: day.date, last: flags.date }));
  if (!day.hasResources) {
    for (const warning of warnings) terminal.warn(warning);
    throw new InputError(
      `${day.company} has no failing resources on record for ${day.date}: it was published with --no-resources or by an earlier release, or has lost its record. Choose another --date, or run that one again`,
    );
  }
  const ageing = day.ageing(flags.deadlines);
  const filter = new ResourceFilter(flags);
  async function* chosen(): AsyncIterable<AgedResource[]> {
    for await (const rows of day.readResources())
      yield rows.map((row) => withAge(row, ageing)).filter((row) => filter.accepts(row));
    warnings.push(...filter.warnings());
  }
  if (terminal.format === 'table')
    await printTable(day, chosen(), flags.all ? Infinity : ROWS_IN_TABLE, terminal);
  else await terminal.stream((terminal.format === 'csv' ? resourcesCsv : resourcesJson)(day, chosen()));

  const { gaps, caveats } = day.record;
  if (gaps.length > 0) warnings.push(incompleteText(day.company, day.date, gaps));
  for (const warning of [...warnings, ...caveats.map(caveatText)]) terminal.warn(warning);
  return EXIT.success;
});

async function printTable(
  { company, date }: DayAddress,
  batches: AsyncIterable<AgedResource[]>,
  limit: number,
  terminal: Terminal,
): Promise<void> {
  const worst = new WorstResources<AgedResource>(limit);
  const counts = { overdue: 0, suppressed: 0 };
  for await (const rows of batches) {
    for (const row of rows) {
      worst.add(row);
      counts.overdue += Number(row.overdue);
      counts.suppressed += Number(row.suppressed);
    }
  }
  const rows = worst.finish();
  const total = `${company}, ${date}: ${counted(worst.count, 'failing resource')}, of which ${thousands(counts.overdue)} overdue and ${thousands(counts.suppressed)} suppressed.`;
  const cut = ` These are the worst ${rows.length}; --all, or --format csv, lists the rest.`;
  terminal.result(rows, () => [
    rows.length > 0 ? resourcesTable(rows, terminal.width) : '',
    total + (rows.length < worst.count ? cut : ''),
  ]);
}
