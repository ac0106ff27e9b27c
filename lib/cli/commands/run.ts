import { z } from 'zod';
import { type Day, dayOf, daysIn, systemClock } from '../../days.js';
import { UsageError } from '../../errors.js';
import { companyChoiceSchema } from '../../findings/company-id.js';
import { REPORTS_FOLDER } from '../../results/reports/report.js';
import { openExistingFolder, openStore } from '../../storage/location.js';
import { daySchema } from '../../validation.js';
import { jobSchema } from '../../workflow/job.js';
import { defineAction, exitStatus } from '../command.js';
import { runLocally } from '../local/run.js';
import { reportText, showProblems } from '../output/report.js';
import { sizeSchema } from '../sizes.js';

const optionsSchema = jobSchema.extend({
  lake: z.string(),
  out: z.string(),
  company: companyChoiceSchema,
  date: daySchema.optional(),
  fromDate: daySchema.optional(),
  toDate: daySchema.optional(),
  tables: z.boolean(),
  memory: sizeSchema.optional(),
});

export const action = defineAction(optionsSchema, async (_args, options, terminal) => {
  const dates = datesOf(options);
  const lake = await openExistingFolder(options.lake, '--lake');
  const out = await openStore(options.out);
  const reports = await runLocally({ ...options, lake, out, dates }, terminal);
  terminal.result(options.fromDate === undefined ? reports[0] : reports, () => [
    ...reports.map(reportText),
    `Results: ${out.url('')}\nReports: ${out.url(REPORTS_FOLDER)}`,
  ]);
  showProblems(reports, terminal);
  return exitStatus(reports.flatMap(({ failed }) => failed));
});

function datesOf({ date, fromDate: first, toDate: last }: z.infer<typeof optionsSchema>): Day[] {
  if (first === undefined && last === undefined) return [date ?? dayOf(systemClock())];
  if (first === undefined || last === undefined)
    throw new UsageError('A backfill needs both --from-date and --to-date');
  if (first > last) throw new UsageError(`--from-date ${first} is after --to-date ${last}`);
  return daysIn({ first, last });
}
