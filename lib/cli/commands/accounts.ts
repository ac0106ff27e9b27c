import pMap from 'p-map';
import { z } from 'zod';
import { ACCOUNTS_HEADER } from '../../companies/accounts-file.js';
import type { CompanyId } from '../../companies/company-id.js';
import { sharedAccountWarnings } from '../../companies/shared-accounts.js';
import { AFTER_EVERY_DAY } from '../../days.js';
import { InputError } from '../../errors.js';
import { CompanyResults } from '../../results/company-results.js';
import { listPublishedCompanies } from '../../results/days/list.js';
import type { PublishedDay } from '../../results/days/published-day.js';
import { accountsIn } from '../../results/days/record-accounts.js';
import { describeFolder } from '../../results/describe-folder.js';
import { csvText } from '../../storage/content/csv-writing.js';
import { defineCommand } from '../command.js';
import { exitStatus } from '../exit-status.js';
import { openResults } from '../locations.js';
import { RESULTS } from '../shared-flags.js';

const COMPANIES_AT_ONCE = 16;

const EXAMPLES = ['hubscore accounts --from results > accounts.csv'];

interface Row {
  readonly company_id: CompanyId;
  readonly account_id: string;
  readonly name: string;
  readonly closed_on: string;
  readonly team?: string;
}

export const command = defineCommand(
  z.object({ from: RESULTS }),
  EXAMPLES,
  async (_args, flags, terminal) => {
    const store = await openResults(flags.from);
    const newest = await pMap(
      await listPublishedCompanies(store),
      (company) => new CompanyResults(store, company).dayBefore(AFTER_EVERY_DAY, rowsOf),
      { concurrency: COMPANIES_AT_ONCE },
    );
    const rows = newest.flatMap(({ found = [] }) => found);
    const damage = newest.flatMap(({ damaged }) => damaged.slice(0, 1));
    if (rows.length + damage.length === 0)
      throw new InputError(`${store.url('')} holds no published results. ${await describeFolder(store)}`);
    const header = [...ACCOUNTS_HEADER, ...(rows.some(({ team }) => team) ? (['team'] as const) : [])];
    terminal.result(rows, () => [
      csvText([header, ...rows.map((row) => header.map((name) => row[name] ?? ''))]).trimEnd(),
    ]);
    for (const warning of sharedAccountWarnings(rows.map((row) => [row.company_id, [row.account_id]])))
      terminal.warn(warning);
    for (const { message } of damage) terminal.error(message);
    return exitStatus(damage);
  },
);

/** The accounts that report, those that are missed, and those that the day's own accounts file listed. */
async function rowsOf(day: PublishedDay): Promise<Row[]> {
  const { listed } = accountsIn(day.record);
  const names = new Map(day.record.resources?.account_names);
  const missed = day.record.gaps.map(({ account_id }) => account_id);
  return [...new Set([...(await day.readAccountTallies()).keys(), ...missed, ...listed.keys()])]
    .sort()
    .map((account_id) => {
      const { name = names.get(account_id) ?? '', closed_on = '', team } = listed.get(account_id) ?? {};
      return { company_id: day.company, account_id, name, closed_on, team };
    });
}
