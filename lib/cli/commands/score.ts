import { z } from 'zod';
import { arrivedWithNewest, stalePlaces, staleText } from '../../changes/gaps.js';
import { companyIdSchema } from '../../companies/company-id.js';
import type { ExceptionList } from '../../companies/exceptions-file.js';
import { dayOf, systemClock } from '../../days.js';
import { InputError, UsageError } from '../../errors.js';
import { oneCompanyOnly } from '../../findings/bronze-owner.js';
import { caveatText } from '../../findings/caveats.js';
import type { ListedControl } from '../../findings/reading/controls-file.js';
import type { FindingSource } from '../../findings/reading/findings-file.js';
import { ReadingTally } from '../../findings/reading/reading-tally.js';
import { DEFAULT_DEADLINES } from '../../scoring/deadlines.js';
import { scoreWithoutLake } from '../../scoring/without-lake.js';
import { openStore } from '../../storage/location.js';
import { shortList } from '../../wording.js';
import { DayRisks } from '../../workflow/day-risks.js';
import { defineCommand, flag } from '../command.js';
import { EXIT, exitStatus } from '../exit-status.js';
import { warnOfSkippedFiles, withProgress } from '../ingesting.js';
import { withLocalEngine } from '../local/engine.js';
import { ScoreFolder } from '../local/score-folder.js';
import { ScoredAccounts } from '../local/scored-accounts.js';
import { readAccountsAt, readCompaniesAt, readControlsAt, readExceptionsAt } from '../locations.js';
import { openFindings } from '../open-findings.js';
import { ScoreSheet } from '../output/score-sheet.js';
import { scoresJson } from '../output/scores.js';
import type { Terminal } from '../output/terminal.js';
import {
  ACCOUNTS,
  COMPANIES,
  DEADLINES,
  EXCEPTIONS,
  forceFlag,
  HUB_FLAGS,
  LANGUAGE,
  RESOURCES,
  RULES,
  STALE_HOURS,
} from '../shared-flags.js';

const NO_COMPANY = companyIdSchema.parse('localaccount');
const PERCENT_ADVICE = 'give a number from 0 to 100';
const percentSchema = z
  .string()
  .regex(/^\d+(\.\d+)?%?$/, PERCENT_ADVICE)
  .transform((text) => parseFloat(text))
  .pipe(z.number().max(100, PERCENT_ADVICE));

const FLAGS = z.object({
  rules: RULES,
  controls: flag('<file>', "the controls' true severities, as CSV or JSON", z.string().optional()),
  resources: RESOURCES,
  deadlines: DEADLINES,
  staleHours: STALE_HOURS,
  out: flag('<dir>', 'also write the CSV files and a dashboard page here', z.string().optional()),
  company: flag('<id>', 'the company id to write them under', companyIdSchema.default(NO_COMPANY)),
  companies: COMPANIES,
  accounts: ACCOUNTS,
  exceptions: EXCEPTIONS,
  lang: LANGUAGE,
  all: flag('', 'print every account, region and failing control', z.boolean().default(false)),
  failUnder: flag(
    '<percent>',
    `end with status ${EXIT.scoreTooLow} if the company's score is lower`,
    percentSchema.optional(),
  ),
  live: flag('', 'read the findings from Security Hub', z.boolean().default(false)),
  ...HUB_FLAGS,
  force: forceFlag(
    "in --out, replace a day or a page that score did not write; take another company's bronze for --company's",
  ),
});
type Flags = z.infer<typeof FLAGS>;

const EXAMPLES = [
  'hubscore score findings.json --controls controls.csv',
  'hubscore score exports/ --rules aws --out results',
  'hubscore score findings.json --fail-under 80',
  'hubscore score --live --rules aws --region us-east-1',
];

export const command = defineCommand(FLAGS, EXAMPLES, async (locations, flags, terminal) => {
  const { company, rules, resources, force, lang: language } = flags;
  const day = { company, date: dayOf(systemClock()), layout: 'company', compression: 'gzip' } as const;
  const out = flags.out === undefined ? undefined : new ScoreFolder(await openStore(flags.out), day, force);
  await out?.assertReplaceable(); // Before any findings are read, and again in the end.
  const { companies, problems } = await readCompaniesAt(flags.companies);
  const list = await readAccountsAt(flags.accounts, terminal);
  const accounts = list && new ScoredAccounts(list, company === NO_COMPANY ? undefined : company, day.date);
  const exceptions = await exceptionsOf(flags, terminal);
  const risks = new DayRisks(day, exceptions);
  const sources = (await sourcesOf(locations, flags, terminal)).map((source) =>
    withProgress(source, terminal),
  );
  const controls = await controlsOf(flags, terminal);

  const marks = resources ? await out?.marksToFollow() : undefined;
  const tally = new ReadingTally();
  const sheet = new ScoreSheet(rules, risks.current);
  // No spilling: the findings may come from an archive that must stay off the disk.
  const scored = await withLocalEngine(undefined, { maySpill: false }, (engine) =>
    scoreWithoutLake(
      engine,
      {
        sources,
        controls,
        rules,
        resources,
        marks,
        tally,
        names: accounts?.names,
        without: () => accounts?.leaveOut(tally.accounts) ?? [],
      },
      async (batch) => {
        sheet.add(batch);
        risks.see(batch.failures);
        await out?.add(batch);
      },
    ),
  );
  const { summaries } = sheet;
  const [overall] = summaries.company_summary;
  warnOfSkippedFiles(tally, terminal);
  for (const warning of accounts?.warnings(tally.signs.accounts) ?? []) terminal.warn(warning);
  if (scored === undefined || overall === undefined)
    throw new InputError(`Nothing to score. Read ${tally.describe()}`);
  terminal.note(`Read ${tally.describe()}.`);

  const { accountNames, seen, descriptions } = scored;
  const stale = stalePlaces(arrivedWithNewest(scored.newest), flags.staleHours);
  const caveats = tally.signs.caveats(controls);
  const written = await out?.publish(
    { rules, has_controls_table: controls !== undefined, caveats },
    { stale, descriptions },
    marks && { accountNames, seen, marks, deadlines: { ...DEFAULT_DEADLINES, ...flags.deadlines } },
    { accounts: accounts?.publication, exceptions: exceptions && { list: exceptions } },
    { language, companies },
  );
  if (written) terminal.note(`Wrote the CSV files under ${written.folder}, and the page ${written.page}`);
  terminal.result(scoresJson(summaries), () =>
    sheet.paragraphs({
      name: companies.get(company)?.name,
      accountNames,
      all: flags.all,
      width: terminal.width,
    }),
  );
  if (controls === undefined)
    terminal.warn('Without --controls, findings keep their own severity, and passed ones are unclassified');
  if (!out && stale.length > 0)
    terminal.warn(`The findings are incomplete: ${shortList(stale.map(staleText), 5)}`);
  for (const warning of [...caveats.map(caveatText), ...risks.unusedRows(), ...(written?.warnings ?? [])])
    terminal.warn(warning);
  if (flags.companies !== undefined && !companies.has(company))
    terminal.warn(
      `The companies file has no usable row for ${company}; --company says which company this is`,
    );
  for (const problem of problems.values()) terminal.error(problem);
  return passesGate(overall.score, flags.failUnder, terminal) ? exitStatus([...problems]) : EXIT.scoreTooLow;
});

/** Goes by the score as it is printed. Where every control is suppressed there is none, which passes no gate. */
function passesGate(score: string, least: number | undefined, terminal: Terminal): boolean {
  if (least === undefined || (score !== '' && Number(score) >= least)) return true;
  terminal.error(
    score === '' ? `There is no score to reach ${least}%` : `The score, ${score}%, is under ${least}%`,
  );
  return false;
}

async function sourcesOf(
  locations: readonly string[],
  { live, region, roleArn, company, force }: Flags,
  terminal: Terminal,
): Promise<FindingSource[]> {
  if (live === locations.length > 0)
    throw new UsageError('Name findings files or folders, or else use --live, but not both');
  if (!live && (region ?? roleArn) !== undefined)
    throw new UsageError('--region and --role-arn go with --live');
  if (!live) {
    const checkOwner =
      force || company === NO_COMPANY
        ? oneCompanyOnly(undefined, '; score one company at a time')
        : oneCompanyOnly(company, '; give --force if they are the same');
    return openFindings(locations, checkOwner, terminal);
  }
  const { securityHubs } = await import('../../findings/security-hub.js');
  return securityHubs(region, roleArn).map((hub) => hub.controlFindings('active'));
}

async function exceptionsOf(flags: Flags, terminal: Terminal): Promise<ExceptionList | undefined> {
  const { company } = flags;
  const list = await readExceptionsAt(flags, terminal);
  if (list?.rows.has(company) === false)
    terminal.warn(
      `${list.name} has no usable row for ${company}, so nothing is accepted; --company says which company this is`,
    );
  return list;
}

async function controlsOf(
  { controls, live, region, roleArn }: Flags,
  terminal: Terminal,
): Promise<ListedControl[] | undefined> {
  if (controls !== undefined) return readControlsAt(controls);
  if (!live) return undefined;
  terminal.progress(() => 'Reading the controls');
  const { SecurityHub } = await import('../../findings/security-hub.js');
  return new SecurityHub(region?.[0], roleArn).controls();
}
