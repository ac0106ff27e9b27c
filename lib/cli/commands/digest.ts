import { z } from 'zod';
import { accountTeams } from '../../companies/accounts.js';
import { checkedRowOf } from '../../companies/companies-file.js';
import { LANGUAGES } from '../../companies/languages.js';
import { readDigest } from '../../delivery/digest/digest.js';
import { digestMessage, plainText } from '../../delivery/digest/message.js';
import { UsageError } from '../../errors.js';
import { CompanyResults } from '../../results/company-results.js';
import { listingWarnings } from '../../results/days/listing-warnings.js';
import type { PublishedDay } from '../../results/days/published-day.js';
import { accountsIn } from '../../results/days/record-accounts.js';
import { Scopes } from '../../results/scoped/scoped-results.js';
import { folded, shortList } from '../../wording.js';
import { defineCommand, flag } from '../command.js';
import { EXIT } from '../exit-status.js';
import { openResults, readCompaniesAt } from '../locations.js';
import { COMPANIES, COMPANY, dayFlag, PAGE_URL, RESULTS } from '../shared-flags.js';

const FLAGS = z.object({
  from: RESULTS,
  company: COMPANY,
  date: dayFlag('the day (default: the newest)'),
  since: dayFlag('cover everything after this day (default: the published day before)'),
  team: flag('<team>', "only this team's accounts", z.string().optional()),
  companies: COMPANIES,
  lang: flag(
    '<language>',
    "the language (default: the companies file's, or else en)",
    z.enum(LANGUAGES).optional(),
  ),
  pageUrl: PAGE_URL,
});

const EXAMPLES = ['hubscore digest --from results --company xs22xw4aw73q --companies companies.csv'];

export const command = defineCommand(FLAGS, EXAMPLES, async (_args, flags, terminal) => {
  const results = new CompanyResults(await openResults(flags.from), flags.company);
  const { name, language } = checkedRowOf(await readCompaniesAt(flags.companies), flags.company) ?? {};
  const accounts =
    flags.team === undefined ? undefined : accountsOfTeam(await results.day(flags.date), flags.team);
  const digest = await readDigest(new Scopes(results).of(accounts), flags.date, flags.since);
  if (flags.since !== undefined && flags.since >= digest.date)
    throw new UsageError(`--since ${flags.since} is not before ${digest.date}`);
  terminal.result(digest, () => [
    plainText(digestMessage(digest, { name, language: flags.lang ?? language, pageUrl: flags.pageUrl })),
  ]);
  const listing = await results.list({ first: digest.previous_date ?? digest.date, last: flags.date });
  for (const warning of listingWarnings(results.store, listing)) terminal.warn(warning);
  if (!digest.has_news) terminal.note('Nothing changed, so a run would not send this.');
  return EXIT.success;
});

function accountsOfTeam({ company, date, record }: PublishedDay, team: string): string[] {
  const teams = accountTeams(accountsIn(record));
  const accounts = [...teams].filter(([, each]) => folded(each) === folded(team.trim())).map(([id]) => id);
  if (accounts.length > 0) return accounts;
  const known =
    teams.size > 0 ? `it has ${shortList([...new Set(teams.values())])}` : 'it was scored without any';
  throw new UsageError(`${company} has no team "${team}" on ${date}; ${known}`);
}
