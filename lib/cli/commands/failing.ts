import { z } from 'zod';
import { type CompanyId, companyChoiceSchema } from '../../companies/company-id.js';
import type { Day } from '../../days.js';
import { WorstResources } from '../../figures/worst-resources.js';
import { SEVERITIES } from '../../scoring/control-row.js';
import { type AgedResource, withAge } from '../../scoring/deadlines.js';
import { counted, thousands } from '../../wording.js';
import { defineCommand, flag } from '../command.js';
import { exitStatus } from '../exit-status.js';
import { FailingDays } from '../failing-days.js';
import { openResults } from '../locations.js';
import { type DayResources, resourcesCsv, resourcesJson, resourcesTable } from '../output/resources.js';
import { table } from '../output/table.js';
import type { Terminal } from '../output/terminal.js';
import { ResourceFilter } from '../resource-filter.js';
import { dayFlag, OTHER_DEADLINES, RESULTS } from '../shared-flags.js';

const ROWS_IN_TABLE = 100;

const FLAGS = z.object({
  from: RESULTS,
  // Unlike that of `run`, it is required: a variable that was not set must not put all companies in one's export.
  company: flag(
    '<id>',
    'the company, or ALL',
    z.string().trim().min(1, 'give a company id, or ALL').pipe(companyChoiceSchema.unwrap()),
  ),
  date: dayFlag('the day (default: the newest)'),
  control: flag('<id>', 'only this control; repeat it, or use commas', z.array(z.string()).optional()),
  account: flag('<account>', 'only this account, by id or name; likewise', z.array(z.string()).optional()),
  team: flag('<team>', "only this team's accounts; likewise", z.array(z.string()).optional()),
  standard: flag('<standard>', 'only this standard, by id or name; likewise', z.array(z.string()).optional()),
  requirement: flag(
    '<requirement>',
    'only what fails this requirement, given with its framework; likewise',
    z.array(z.string()).optional(),
  ),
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
  'hubscore failing --from results --company xs22xw4aw73q --requirement "PCI DSS v4.0.1/1.4.4" --team payments',
  'hubscore failing --from results --company ALL --control RDS.2',
];

export const command = defineCommand(FLAGS, EXAMPLES, async (_args, flags, terminal) => {
  const { company } = flags;
  const opened = new FailingDays(await openResults(flags.from), flags.date, flags.requirement !== undefined);
  const filter = new ResourceFilter(flags);
  try {
    const days = company === undefined ? await opened.ofAll() : [await opened.of(company)];
    async function* chosen(): AsyncIterable<DayResources> {
      for await (const day of days) {
        const ageing = day.ageing(flags.deadlines);
        const isWanted = await filter.on(day);
        yield [day, []];
        for await (const rows of day.readResources())
          yield [day, rows.map((row) => withAge(row, ageing)).filter(isWanted)];
      }
      opened.warnings.push(...filter.warnings());
    }
    if (terminal.format === 'table')
      await printTable(chosen(), company === undefined, flags.all ? Infinity : ROWS_IN_TABLE, terminal);
    else await terminal.stream((terminal.format === 'csv' ? resourcesCsv : resourcesJson)(chosen()));
  } finally {
    for (const warning of opened.warnings) terminal.warn(warning);
  }
  for (const error of opened.errors) terminal.error(error);
  return exitStatus(opened.errors);
});

type Counts = Record<'failing' | 'overdue' | 'suppressed' | 'accepted', number> & { date: Day };

async function printTable(
  batches: AsyncIterable<DayResources>,
  isOfAll: boolean,
  limit: number,
  terminal: Terminal,
): Promise<void> {
  const worst = new WorstResources<AgedResource & { company_id?: CompanyId }>(limit);
  const companies = new Map<CompanyId, Counts>();
  for await (const [{ company, date }, rows] of batches) {
    const counts = companies.get(company) ?? { date, failing: 0, overdue: 0, suppressed: 0, accepted: 0 };
    companies.set(company, counts);
    counts.failing += rows.length;
    for (const row of rows) {
      worst.add(isOfAll ? { company_id: company, ...row } : row);
      for (const state of ['overdue', 'suppressed', 'accepted'] as const) counts[state] += Number(row[state]);
    }
  }
  const rows = worst.finish();
  const total = isOfAll ? companiesText(companies) : [...companies].map(totalText).join('');
  const cut = ` These are the worst ${rows.length}; --all, or --format csv, lists the rest.`;
  terminal.result(rows, () => [
    rows.length > 0 ? resourcesTable(rows, terminal.width) : '',
    total + (rows.length < worst.count ? cut : ''),
  ]);
}

function totalText([company, { date, failing, overdue, suppressed, accepted }]: [CompanyId, Counts]): string {
  const ofRisks = accepted > 0 ? `, ${thousands(accepted)} accepted` : '';
  return `${company}, ${date}: ${counted(failing, 'failing resource')}, of which ${thousands(overdue)} overdue${ofRisks} and ${thousands(suppressed)} suppressed.`;
}

/** Every company that has any, also one whose rows are not among the worst. */
function companiesText(companies: ReadonlyMap<CompanyId, Counts>): string {
  const failing = [...companies].filter(([, counts]) => counts.failing > 0);
  const rows = failing
    .sort(([, left], [, right]) => right.failing - left.failing)
    .map(([company, each]) => [
      company,
      each.date,
      ...[each.failing, each.overdue, each.accepted, each.suppressed].map(thousands),
    ]);
  const all = failing.reduce((sum, [, counts]) => sum + counts.failing, 0);
  return [
    ...(rows.length > 0
      ? [table(['Company', 'Day', 'Failing', 'Overdue', 'Accepted', 'Suppressed'], rows)]
      : []),
    `${counted(all, 'failing resource')}, in ${thousands(failing.length)} of ${counted(companies.size, 'company', 'companies')}.`,
  ].join('\n\n');
}
