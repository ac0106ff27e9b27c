import { z } from 'zod';
import { frameworksOf } from '../../figures/frameworks.js';
import { CompanyResults } from '../../results/company-results.js';
import { counted, folded, shortList } from '../../wording.js';
import { ENGLISH } from '../../words/english.js';
import { defineCommand, flag } from '../command.js';
import { EXIT } from '../exit-status.js';
import { openResults } from '../locations.js';
import { assertHasRequirements, openDay } from '../open-day.js';
import { frameworkLine, requirementsTable } from '../output/frameworks.js';
import { COMPANY, dayFlag, RESULTS } from '../shared-flags.js';

const FLAGS = z.object({
  from: RESULTS,
  company: COMPANY,
  date: dayFlag('the day (default: the newest)'),
  framework: flag('<name>', 'only this framework, by its whole name', z.string().optional()),
});

const EXAMPLES = [
  'hubscore requirements --from results --company xs22xw4aw73q',
  'hubscore requirements --from results --company xs22xw4aw73q --framework "PCI DSS v4.0.1" --format json',
];

export const command = defineCommand(FLAGS, EXAMPLES, async (_args, flags, terminal) => {
  const { company, framework } = flags;
  const { day, warnings } = await openDay(
    new CompanyResults(await openResults(flags.from), company),
    flags.date,
  );
  assertHasRequirements(day);
  const all = await day.readRequirements();
  const rows = all.filter(
    (row) => framework === undefined || folded(row.framework) === folded(framework.trim()),
  );
  terminal.result(rows, () => [
    `${company}, ${day.date}: ${counted(rows.length, 'requirement')}. ${ENGLISH.requirements.caution}`,
    ...frameworksOf(rows).flatMap((each) => [frameworkLine(each), requirementsTable(each.rows)]),
  ]);
  const frameworks = frameworksOf(all).map(({ name }) => `"${name}"`);
  if (all.length === 0)
    warnings.push(
      "No scored finding names a requirement. AWS's foundational standard has none, and nor have findings that an earlier release ingested",
    );
  else if (rows.length === 0)
    warnings.push(`No finding names the framework "${framework ?? ''}". There are ${shortList(frameworks)}`);
  for (const warning of warnings) terminal.warn(warning);
  return EXIT.success;
});
