import { z } from 'zod';
import { auroraScript } from '../../delivery/mysql/aurora-script.js';
import { type LoadedDay, MySqlLoader, mysqlUrlSchema } from '../../delivery/mysql/loader.js';
import { CREATE_TABLES } from '../../delivery/mysql/schema.js';
import { InputError, messageOf, UsageError } from '../../errors.js';
import { companyChoiceSchema } from '../../findings/company-id.js';
import { counted } from '../../plurals.js';
import { listDays, listPublishedCompanies, type PublishedDay } from '../../results/days/list.js';
import type { ObjectStore } from '../../storage/object-store.js';
import { daySchema } from '../../validation.js';
import { defineAction, EXIT, type ExitStatus, exitStatus } from '../command.js';
import { openResults } from '../locations.js';
import type { Terminal } from '../output/terminal.js';

const PLACEHOLDER_URL = 's3://BUCKET/PREFIX';

const optionsSchema = z.object({
  from: z.string().optional(),
  mysql: mysqlUrlSchema.optional(),
  company: companyChoiceSchema,
  since: daySchema.optional(),
  date: daySchema.optional(),
  printSql: z.boolean().default(false),
  s3Url: z.string().startsWith('s3://', 'write it as s3://bucket/prefix').optional(),
});
type Options = z.infer<typeof optionsSchema>;

export const action = defineAction(optionsSchema, async (_args, options, terminal) => {
  if (options.printSql) return printSql(options, terminal);
  if (options.from === undefined || options.mysql === undefined) {
    throw new UsageError('Give --from and --mysql, or else --print-sql');
  }
  const store = await openResults(options.from);
  const days = await chosenDays(store, options, terminal);
  const loader = await MySqlLoader.connect(options.mysql, process.env.MYSQL_PWD);
  const loaded: LoadedDay[] = [];
  const failed: { company_id: string; date: string; error: string }[] = [];
  try {
    for (const day of days) {
      terminal.progress(() => `Loaded ${loaded.length} of ${days.length} days`);
      try {
        loaded.push(await loader.load(store, day));
      } catch (error) {
        failed.push({ company_id: day.company, date: day.date, error: messageOf(error) });
        terminal.error(`${day.company} keeps its previous rows for ${day.date}: ${messageOf(error)}`);
        await loader.checkConnection();
      }
    }
  } finally {
    await loader.close();
  }
  const rows = loaded.reduce((sum, day) => sum + day.rows, 0);
  const companies = new Set(loaded.map(({ company_id }) => company_id)).size;
  terminal.result({ loaded, failed }, () => [
    `Loaded ${counted(rows, 'row')}: ${counted(loaded.length, 'day')} in all, of ${counted(companies, 'company', 'companies')}`,
  ]);
  return exitStatus(failed);
});

async function printSql(options: Options, terminal: Terminal): Promise<ExitStatus> {
  const statements = [...CREATE_TABLES];
  if (options.from !== undefined) {
    const store = await openResults(options.from);
    const url = options.s3Url ?? (/^s3:/i.test(options.from) ? store.url('') : PLACEHOLDER_URL);
    statements.push(...(await auroraScript(store, await chosenDays(store, options, terminal), url)));
    if (url === PLACEHOLDER_URL) terminal.warn(`Aurora loads from S3 only; replace ${url}, or give --s3-url`);
  }
  terminal.result(statements, () => statements.map((statement) => `${statement};`));
  return EXIT.success;
}

async function chosenDays(
  store: ObjectStore,
  { company, since = '', date }: Options,
  terminal: Terminal,
): Promise<PublishedDay[]> {
  const days: PublishedDay[] = [];
  for (const each of company === undefined ? await listPublishedCompanies(store) : [company]) {
    days.push(
      ...(await listDays(store, each)).filter((day) => day.date >= since && day.date === (date ?? day.date)),
    );
  }
  for (const folder of days.flatMap(({ unfinished }) => unfinished)) {
    terminal.warn(`Not loading ${store.url(folder)}: it has no _SUCCESS`);
  }
  const finished = days.filter(({ tables }) => Object.keys(tables).length > 0);
  if (finished.length === 0)
    throw new InputError(`Nothing to load: ${store.url('')} has no such folder with _SUCCESS`);
  return finished;
}
