import { z } from 'zod';
import { groupBy } from '../../collections.js';
import { CompanyResults } from '../../results/company-results.js';
import { STATUSES } from '../../scoring/control-row.js';
import type { RequirementRow } from '../../scoring/requirements.js';
import { counted, folded, printable, shortList, thousands } from '../../wording.js';
import { ENGLISH } from '../../words/english.js';
import { defineCommand, flag } from '../command.js';
import { EXIT } from '../exit-status.js';
import { openResults } from '../locations.js';
import { assertHasRequirements, openDay } from '../open-day.js';
import { table } from '../output/table.js';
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
    ...[...groupBy(rows, (row) => row.framework)].map(([name, own]) => frameworkText(name, own)),
  ]);
  const frameworks = [...new Set(all.map((row) => `"${row.framework}"`))];
  if (all.length === 0)
    warnings.push(
      "No scored finding names a requirement. AWS's foundational standard has none, and nor have findings that an earlier release ingested",
    );
  else if (rows.length === 0)
    warnings.push(`No finding names the framework "${framework ?? ''}". There are ${shortList(frameworks)}`);
  for (const warning of warnings) terminal.warn(warning);
  return EXIT.success;
});

function frameworkText(name: string, rows: readonly RequirementRow[]): string {
  const byStatus = groupBy(rows, ({ status }) => status);
  const counts = STATUSES.filter((status) => byStatus.has(status)).map(
    (status) => `${thousands(byStatus.get(status)?.length ?? 0)} ${status}`,
  );
  const list = table(
    ['Requirement', 'Status', 'Controls'],
    // With a space, so that 1.2 is not taken for a number, and lined up to the right.
    rows.map(({ requirement, status, controls }) => [`${requirement} `, status, controls.join(', ')]),
  );
  return `${printable(name) || ENGLISH.requirements.noFramework}: ${counts.join(', ')}\n\n${list}`;
}
