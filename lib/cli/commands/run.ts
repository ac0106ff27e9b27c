import { z } from 'zod';
import { type Day, dayOf, daysIn, systemClock } from '../../days.js';
import { UsageError } from '../../errors.js';
import { REPORTS_FOLDER } from '../../results/reports/report.js';
import { lastReports } from '../../results/reports/usual-run.js';
import { windowDaysSchema } from '../../scoring/schemas.js';
import { DEFAULT_WINDOW_DAYS } from '../../scoring/window.js';
import { openExistingFolder, openStore } from '../../storage/location.js';
import { jobSettingsSchema } from '../../workflow/job.js';
import { defineCommand, flag } from '../command.js';
import { exitStatus } from '../exit-status.js';
import { localDestinations } from '../local/deliveries.js';
import { runCommand } from '../local/run-command.js';
import { runLocally } from '../local/run.js';
import { refuseSwappedFolders } from '../local/swapped-folders.js';
import { readAccountsAt, readCompaniesAt, readExceptionsAt } from '../locations.js';
import { failureTexts, reportText, showProblems } from '../output/report.js';
import {
  ACCOUNTS,
  COMPANIES,
  COMPANY_OR_ALL,
  dayFlag,
  DEADLINES,
  EXCEPTIONS,
  LOCAL_LAKE,
  MEMORY,
  MYSQL,
  PAGE_URL,
  RESOURCES,
  RULES,
  STALE_HOURS,
} from '../shared-flags.js';

const FLAGS = z.object({
  lake: LOCAL_LAKE,
  out: flag('<dir>', 'the folder or s3:// prefix to publish to', z.string()),
  company: COMPANY_OR_ALL,
  date: dayFlag('the job date, which scores the window before it (default: today in UTC)', [
    'fromDate',
    'toDate',
  ]),
  fromDate: dayFlag('the first job date of a backfill'),
  toDate: dayFlag('its last'),
  rules: RULES,
  windowDays: flag(
    '<days>',
    `how many days of arrivals count; more for a feed that sends only changes (default: ${DEFAULT_WINDOW_DAYS})`,
    z.coerce.number().pipe(windowDaysSchema).default(DEFAULT_WINDOW_DAYS),
  ),
  staleHours: STALE_HOURS,
  layout: flag('<layout>', 'the layout of the folders', jobSettingsSchema.shape.layout),
  compression: flag('<compression>', 'how to compress the CSV files', jobSettingsSchema.shape.compression),
  resources: RESOURCES,
  deadlines: DEADLINES,
  tables: flag('', 'only read the lake, and add no summary tables to it', z.boolean().default(true)),
  memory: MEMORY,
  companies: COMPANIES,
  accounts: ACCOUNTS,
  exceptions: EXCEPTIONS,
  site: flag(
    '<dir>',
    "rebuild each company's page, and the index, in this folder or s3:// prefix",
    z.string().optional(),
  ),
  mysql: MYSQL,
  notify: flag(
    '',
    'send the digests, to the targets in the companies and accounts files',
    z.boolean().default(false),
  ),
  pageUrl: PAGE_URL,
});

const EXAMPLES = [
  'hubscore run --lake lake --out results',
  'hubscore run --lake lake --out results --company xs22xw4aw73q --date 2026-01-05',
  'hubscore run --lake lake --out results --companies companies.csv --site site --notify',
  'hubscore run --lake lake --out results --from-date 2026-01-01 --to-date 2026-01-31',
];

export const command = defineCommand(FLAGS, EXAMPLES, async (_args, flags, terminal) => {
  const dates = datesOf(flags);
  if (flags.notify && (flags.companies ?? flags.accounts) === undefined)
    throw new UsageError('--notify needs --companies or --accounts, which say whom to notify');
  await refuseSwappedFolders(flags.lake, flags.out);
  const deliveries = {
    companiesFile: await readCompaniesAt(flags.companies),
    accountsFile: await readAccountsAt(flags.accounts, terminal),
    destinations: await localDestinations(flags),
    isInRange: flags.fromDate !== undefined,
  };
  const exceptionsFile = await readExceptionsAt(flags, terminal);
  const lake = await openExistingFolder(flags.lake, '--lake');
  const out = await openStore(flags.out);
  const { usual } =
    flags.mysql === undefined
      ? await lastReports(out).catch(() => ({ usual: undefined }))
      : { usual: undefined };
  const { reports, advice } = await runLocally(
    {
      ...flags,
      deliveries: { ...deliveries, command: runCommand({ ...flags, lake }) },
      lake,
      out,
      dates,
      exceptionsFile,
    },
    terminal,
  );
  terminal.result(flags.fromDate === undefined ? reports[0] : reports, () => [
    ...reports.map(reportText),
    `Results: ${out.url('')}\nReports: ${out.url(REPORTS_FOLDER)}`,
  ]);
  showProblems(reports, terminal);
  if (usual?.deliveries?.some(({ delivery }) => delivery === 'mysql'))
    terminal.warn(
      'These results are loaded into MySQL, and this run had no --mysql. A day that it replaced keeps its old rows there until you run hubscore load',
    );
  for (const line of advice) terminal.warn(line);
  return exitStatus(reports.flatMap(failureTexts));
});

function datesOf({ date, fromDate: first, toDate: last }: z.infer<typeof FLAGS>): Day[] {
  if (first === undefined && last === undefined) return [date ?? dayOf(systemClock())];
  if (first === undefined || last === undefined)
    throw new UsageError('A backfill needs both --from-date and --to-date');
  if (first > last) throw new UsageError(`--from-date ${first} is after --to-date ${last}`);
  return daysIn({ first, last });
}
