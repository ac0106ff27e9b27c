import { z } from 'zod';
import { dayOf, systemClock } from '../../days.js';
import { LANGUAGES } from '../../delivery/dashboard/page-data.js';
import { InputError, UsageError } from '../../errors.js';
import { companyIdSchema } from '../../findings/company-id.js';
import { type ListedControl, readControlsFiles } from '../../findings/reading/controls-file.js';
import { findingsFile, type FindingSource } from '../../findings/reading/findings-file.js';
import { ReadingTally } from '../../findings/reading/reading-tally.js';
import { ResultFiles } from '../../results/days/files.js';
import { publish } from '../../results/days/publish.js';
import { scoreLooseFindings } from '../../scoring/loose-findings.js';
import { rulesSchema } from '../../scoring/schemas.js';
import type { AccountRow, RegionRow } from '../../scoring/summaries.js';
import { openStore } from '../../storage/location.js';
import { withLock } from '../../storage/lock.js';
import type { Job } from '../../workflow/job.js';
import { defineAction, EXIT } from '../command.js';
import { warnOfSkippedFiles, withProgress } from '../ingesting.js';
import { withLocalEngine } from '../local/engine.js';
import { openInputs } from '../locations.js';
import { scoresJson, scoresText } from '../output/scores.js';
import type { Terminal } from '../output/terminal.js';
import { hubOptionsSchema } from '../shared-flags.js';

const optionsSchema = hubOptionsSchema.extend({
  rules: rulesSchema,
  controls: z.string().optional(),
  out: z.string().optional(),
  company: companyIdSchema,
  lang: z.enum(LANGUAGES).optional(),
  live: z.boolean().default(false),
});
type Options = z.infer<typeof optionsSchema>;

export const action = defineAction(optionsSchema, async (locations, options, terminal) => {
  const { company, rules } = options;
  const out = options.out === undefined ? undefined : await openStore(options.out);
  const sources = (await sourcesOf(locations, options)).map((source) => withProgress(source, terminal));
  const controls = await controlsOf(options, terminal);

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
    const { page } = await writeCompanyPage(out, out, company, options.lang);
    terminal.note(`Wrote the CSV files under ${out.url(company)}, and the page ${page ?? ''}`);
  }
  terminal.result(scoresJson(regions, accounts), () => scoresText(regions, accounts));
  return EXIT.success;
});

async function sourcesOf(
  locations: readonly string[],
  { live, region, roleArn }: Options,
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
  { controls, live, region, roleArn }: Options,
  terminal: Terminal,
): Promise<ListedControl[] | undefined> {
  if (controls !== undefined) return readControlsFiles(await openInputs([controls]));
  if (!live) return undefined;
  terminal.progress(() => 'Reading the controls');
  const { SecurityHub } = await import('../../findings/security-hub.js');
  return new SecurityHub(region?.[0], roleArn).controls();
}
