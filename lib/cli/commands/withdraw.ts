import { z } from 'zod';
import { accountIdSchema } from '../../companies/account-schemas.js';
import { UsageError } from '../../errors.js';
import { readJournal } from '../../upkeep/removal/journal.js';
import { withdraw, type Withdrawal } from '../../upkeep/removal/withdraw.js';
import { counted, shortList } from '../../wording.js';
import { defineCommand, flag, withoutRepeats } from '../command.js';
import { exitStatus } from '../exit-status.js';
import { assertRightPlaces } from '../local/right-places.js';
import { anywhere, asArguments, withoutPassword } from '../local/run-command.js';
import { withdrawalMeans } from '../local/withdrawal-means.js';
import { openFindings } from '../open-findings.js';
import { headedList, NOTHING_CHANGED } from '../output/lists.js';
import { expiringCopies, type OpenedPlaces, openPlaces, REMOVAL_FLAGS } from '../removal-places.js';

const FLAGS = z.object({
  account: flag(
    '<id>',
    "in place of a file: take back all of this account's findings",
    accountIdSchema.optional(),
  ),
  ...REMOVAL_FLAGS,
});

const EXAMPLES = [
  'hubscore withdraw export.json --company xs22xw4aw73q --lake lake --out results --site site',
  'hubscore withdraw --account 111122223333 --company xs22xw4aw73q --env prod --yes',
];

const FILE_OR_ACCOUNT = 'Name the file that was ingested, or else give --account, but not both';

const defined = defineCommand(FLAGS, EXAMPLES, async (files, flags, terminal) => {
  const { company, account, yes } = flags;
  if (files.length > 0 && account !== undefined) throw new UsageError(FILE_OR_ACCOUNT);
  const places = await openPlaces(flags);
  const isOnlyFinishing = files.length === 0 && account === undefined;
  if (isOnlyFinishing && !(await readJournal(places.out, company))) throw new UsageError(FILE_OR_ACCOUNT);
  const elsewhere = await assertRightPlaces(places, account === undefined);
  const sources = files.length > 0 ? await openFindings(files, () => undefined, terminal) : [];
  const withdrawal = await withdraw(
    places,
    account === undefined ? { sources } : { account },
    commandOf(flags),
    yes ? withdrawalMeans(places, terminal) : undefined,
  );

  const { plan, done, hasOnlyPaid, failures } = withdrawal;
  const { isAny, inMySql } = plan;
  const left = [...withdrawal.left, ...elsewhere, ...(isAny ? expiringCopies(places, company) : [])];
  const urls = (keys: readonly string[]): string[] => keys.map((key) => places.lake?.url(key) ?? key);
  const result = {
    version: 1,
    company_id: company,
    is_done: yes,
    accounts: plan.journal.accounts,
    removed_files: urls(plan.journal.removed),
    rewritten_files: urls(plan.journal.rewritten),
    days: [...new Set(plan.days.map(({ date }) => date))],
    removed_days: done?.removed ?? null,
    removed_from_mysql: inMySql.removed,
    digests_sent: plan.digestsSent,
    left,
    failed: failures,
  };
  terminal.result(result, () => [
    isAny
      ? headedList(
          yes ? `Withdrawn from ${company}:` : `This would withdraw from ${company}:`,
          steps(withdrawal, places),
        )
      : `${company} has nothing of that ${account ? 'account' : 'file'}, so there is nothing to withdraw.`,
    hasOnlyPaid ? 'What its page or MySQL was still owed is now delivered.' : '',
    headedList(
      `Only MySQL ${yes ? 'had' : 'has'} these days, whose score counted a withdrawn account. They ${yes ? 'went' : 'would go'} whole:`,
      inMySql.removed,
    ),
    headedList(
      'These digests went out already and may name it, so a person must deal with them:',
      plan.digestsSent.map(({ date, targets }) => `${date} to ${targets.join(', ')}`),
    ),
    headedList('Left for you:', left),
    (isAny || inMySql.removed.length > 0) && !yes ? NOTHING_CHANGED : '',
  ]);
  if (plan.unmatched.length > 0 && !hasOnlyPaid)
    terminal.warn(
      `Nothing in the bronze of ${company} was made of ${shortList(plan.unmatched)}. Unless it was withdrawn before, check the company, or give --account in its place`,
    );
  for (const failure of failures) terminal.error(failure);
  return exitStatus(failures);
});

export const command = withoutRepeats(defined);

function steps(
  { plan: { journal, matches, days }, done }: Withdrawal,
  { site, mysql }: OpenedPlaces,
): (string | false)[] {
  const findings = matches.reduce((sum, match) => sum + match.findings, 0);
  const span = (dates: readonly string[]): string =>
    `${counted(dates.length, 'day')} (${[...new Set([dates[0], dates.at(-1)])].join(' to ')})`;
  const scored = [...new Set(done?.scored ?? days.map(({ date }) => date))];
  const removed = done?.removed ?? journal.alone;
  return [
    `${findings > 0 ? counted(findings, 'finding') : 'The findings'} of ${shortList(journal.accounts)}: ${counted(journal.removed.length, 'bronze file')} deleted, and ${journal.rewritten.length} rewritten`,
    scored.length > 0 &&
      `${span(scored)} scored again${done ? '' : ', if the lake still has their own findings'}`,
    removed.length > 0 && `${shortList(removed)} removed${done ? '' : ', if nothing else is left to score'}`,
    `${['The reports', 'the summary tables', site && 'the page', mysql && 'MySQL'].filter(Boolean).join(', ')} corrected`,
  ];
}

/** The journal knows the rest, so a file need not be kept until the withdrawal is finished. */
function commandOf(flags: z.infer<typeof FLAGS>): string[] {
  const { account, company, env, region, mysql } = flags;
  const locations = { lake: anywhere(flags.lake), out: anywhere(flags.out), site: anywhere(flags.site) };
  return [
    'withdraw',
    ...asArguments({
      account,
      company,
      ...locations,
      mysql: mysql && withoutPassword(mysql),
      env,
      region,
      yes: true,
    }),
  ];
}
