import { z } from 'zod';
import { dayOf, systemClock } from '../../days.js';
import { InputError, UsageError } from '../../errors.js';
import { companyIdSchema } from '../../findings/company-id.js';
import { type ListedControl, readControlsFiles } from '../../findings/reading/controls-file.js';
import { findingsFile, type FindingSource } from '../../findings/reading/findings-file.js';
import { ReadingTally } from '../../findings/reading/reading-tally.js';
import { ResultFiles } from '../../results/days/files.js';
import { publish } from '../../results/days/publish.js';
import type { AccountRow, RegionRow } from '../../scoring/summaries.js';
import { scoreLooseFindings } from '../../scoring/without-lake.js';
import { openStore } from '../../storage/location.js';
import { withLock } from '../../storage/lock.js';
import type { Job } from '../../workflow/job.js';
import { defineCommand, flag } from '../command.js';
import { EXIT } from '../exit-status.js';
import { warnOfSkippedFiles, withProgress } from '../ingesting.js';
import { withLocalEngine } from '../local/engine.js';
import { openInputs } from '../locations.js';
import { scoresJson, scoresText } from '../output/scores.js';
import type { Terminal } from '../output/terminal.js';
import { HUB_FLAGS, LANGUAGE, RULES } from '../shared-flags.js';

const FLAGS = z.object({
  rules: RULES,
  controls: flag('<csv>', "the controls' true severities", z.string().optional()),
  out: flag('<dir>', 'also write the CSV files and a dashboard page here', z.string().optional()),
  company: flag('<id>', 'the company id to write them under', companyIdSchema.default('localaccount')),
  lang: LANGUAGE,
  live: flag('', 'read the findings from Security Hub', z.boolean().default(false)),
  ...HUB_FLAGS,
});
type Flags = z.infer<typeof FLAGS>;

const EXAMPLES = [
  'hubscore score findings.json --controls controls.csv',
  'hubscore score exports/ --rules aws --out results',
  'hubscore score --live --rules aws --region us-east-1',
];

export const command = defineCommand(FLAGS, EXAMPLES, async (locations, flags, terminal) => {
  const { company, rules } = flags;
  const out = flags.out === undefined ? undefined : await openStore(flags.out);
  const sources = (await sourcesOf(locations, flags)).map((source) => withProgress(source, terminal));
  const controls = await controlsOf(flags, terminal);

  const job: Job = { date: dayOf(systemClock()), rules, layout: 'company', compression: 'gzip' };
  const day = { company, ...job };
  const files = new ResultFiles(day);
  const tally = new ReadingTally();
  const accounts: AccountRow[] = [];
  const regions: RegionRow[] = [];
  // No spilling: the findings may come from an archive that must stay off the disk.
  await withLocalEngine(undefined, { maySpill: false }, (engine) =>
    scoreLooseFindings(engine, { sources, controls, rules, tally }, async (batch) => {
      accounts.push(...batch.account_compliance_summary);
      regions.push(...batch.standards_summary);
      if (out) await files.add(batch);
    }),
  );
  warnOfSkippedFiles(tally, terminal);
  if (accounts.length === 0) throw new InputError(`Nothing to score. Read ${tally.describe()}`);
  terminal.note(`Read ${tally.describe()}.`);
  if (controls === undefined)
    terminal.warn('Without --controls, findings keep their own severity, and passed ones are unclassified');

  if (out) {
    const parts = await files.finish();
    await withLock(out, company, (locked) => publish(locked, day, job, parts));
    const { writeCompanyPage } = await import('../../delivery/dashboard/build.js');
    const { page } = await writeCompanyPage(out, out, company, flags.lang);
    terminal.note(`Wrote the CSV files under ${out.url(company)}, and the page ${page ?? ''}`);
  }
  terminal.result(scoresJson(regions, accounts), () => scoresText(regions, accounts));
  return EXIT.success;
});

async function sourcesOf(
  locations: readonly string[],
  { live, region, roleArn }: Flags,
): Promise<FindingSource[]> {
  if (live === locations.length > 0)
    throw new UsageError('Name findings files or folders, or else use --live');
  if (!live && (region ?? roleArn) !== undefined)
    throw new UsageError('--region and --role-arn go with --live');
  if (!live) return (await openInputs(locations)).map(findingsFile);
  const { securityHubs } = await import('../../findings/security-hub.js');
  return securityHubs(region, roleArn).map((hub) => hub.controlFindings('active'));
}

async function controlsOf(
  { controls, live, region, roleArn }: Flags,
  terminal: Terminal,
): Promise<ListedControl[] | undefined> {
  if (controls !== undefined) return readControlsFiles(await openInputs([controls]));
  if (!live) return undefined;
  terminal.progress(() => 'Reading the controls');
  const { SecurityHub } = await import('../../findings/security-hub.js');
  return new SecurityHub(region?.[0], roleArn).controls();
}
