import { z } from 'zod';
import { dayOf, systemClock } from '../../days.js';
import { realLocation } from '../../storage/location.js';
import type { Problem } from '../../upkeep/status/problem.js';
import { type CompanyStatus, readStatus, type Status } from '../../upkeep/status/status.js';
import { counted, printable } from '../../wording.js';
import { defineCommand, flag } from '../command.js';
import { EXIT } from '../exit-status.js';
import { openResults, readCompaniesAt } from '../locations.js';
import { table } from '../output/table.js';
import { COMPANIES, RESULTS } from '../shared-flags.js';

const USUAL_DAYS = 31;

const FLAGS = z.object({
  from: RESULTS,
  companies: COMPANIES,
  days: flag(
    '<days>',
    `how many of each company's latest days to read and check (default: ${USUAL_DAYS})`,
    z.coerce.number().int().min(1).max(3_660).default(USUAL_DAYS),
  ),
});

const EXAMPLES = ['hubscore status --from results --companies companies.csv'];

export const command = defineCommand(FLAGS, EXAMPLES, async (_args, flags, terminal) => {
  const store = await openResults(flags.from);
  const list = await readCompaniesAt(flags.companies);
  const status = await readStatus(store, {
    today: dayOf(systemClock()),
    days: flags.days,
    file: flags.companies === undefined ? undefined : { location: await realLocation(flags.companies), list },
    onProgress: (done, total) => terminal.progress(() => `Checked ${done} of ${total} companies`),
  });
  terminal.result(status, () => paragraphs(status));
  for (const problem of list.problems.values()) terminal.warn(problem);
  return status.is_behind ? EXIT.behind : EXIT.success;
});

function paragraphs({ companies, problems }: Status): string[] {
  const troubled = companies.filter((each) => each.problems.length > 0);
  const rows = companies.map(({ company_id, name, newest_day, problems }) => [
    company_id,
    newest_day ?? 'none',
    [...new Set(problems.map(({ kind }) => kind))].join(', ') || 'in order',
    name ?? '',
  ]);
  return [
    table(['Company', 'Newest day', 'State', ...(rows.some((row) => row[3]) ? ['Name'] : [])], rows),
    ...troubled.map((each) => section(headingOf(each), each.problems)),
    problems.length > 0 ? section(['All companies'], problems) : '',
    troubled.length + problems.length === 0
      ? 'Nothing is owed, and every company is up to date.'
      : `${troubled.length} of ${counted(companies.length, 'company', 'companies')} to look at.`,
  ];
}

function headingOf({ company_id, name, last_error }: CompanyStatus): string[] {
  return [
    [company_id, name].filter(Boolean).join(' '),
    ...(last_error ? [`  Its last run, for ${last_error}`] : []),
  ];
}

/** Problems that one command mends stand together above it. */
function section(heading: readonly string[], problems: readonly Problem[]): string {
  const lines = problems.flatMap(({ detail, command }, index) => [
    `  ${detail}`,
    ...(problems[index + 1]?.command === command ? [] : [`    ${command}`]),
  ]);
  return [...heading, ...lines].map(printable).join('\n');
}
