import path from 'node:path';
import { z } from 'zod';
import { dayOf, monthBefore, systemClock } from '../../days.js';
import { buildDashboard } from '../../delivery/pages/build.js';
import { clearDemoFolder, DEMO_ACCOUNTS, DEMO_EXCEPTIONS, type DemoFolder } from '../../demo/folder.js';
import { generateAccounts, generateExceptions, generateLake } from '../../demo/generate-lake.js';
import { generateLogs } from '../../demo/generate-logs.js';
import { DEMO_COMPANIES } from '../../demo/story.js';
import { LakeCatalog } from '../../engine/duckdb/lake-catalog.js';
import { UsageError } from '../../errors.js';
import { openStore } from '../../storage/location.js';
import { FolderStore } from '../../storage/stores/folder-store.js';
import { defineCommand, flag } from '../command.js';
import { exitStatus } from '../exit-status.js';
import { convertLogs } from '../local/logs.js';
import { runCommand } from '../local/run-command.js';
import { runLocally } from '../local/run.js';
import { readAccountsAt, readExceptionsAt } from '../locations.js';
import { reportText } from '../output/report.js';
import { forceFlag } from '../shared-flags.js';

const FLAGS = z.object({
  out: flag('<dir>', 'where to put it all', z.string().default('hubscore-demo')),
  force: forceFlag('delete what else is in its lake, results, dashboard and logs folders'),
});

const EXAMPLES = ['hubscore demo', 'hubscore demo --out tour'];

export const command = defineCommand(FLAGS, EXAMPLES, async (_args, { out, force }, terminal) => {
  const root = await openStore(out);
  if (!(root instanceof FolderStore)) throw new UsageError('--out must be a folder on this machine');
  await clearDemoFolder(root, force);
  const folder = (name: DemoFolder): FolderStore => new FolderStore(root.url(name));
  const lake = folder('lake');
  const results = folder('results');

  terminal.note('Generating findings since the start of last month, and some access logs');
  const today = dayOf(systemClock());
  const dates = await generateLake({ store: lake, catalog: new LakeCatalog(lake) }, today);
  await root.write(DEMO_EXCEPTIONS, generateExceptions(today));
  await root.write(DEMO_ACCOUNTS, generateAccounts());
  const given = {
    lake,
    tables: true,
    resources: true,
    accounts: root.url(DEMO_ACCOUNTS),
    exceptions: root.url(DEMO_EXCEPTIONS),
  };
  const exceptionsFile = await readExceptionsAt(given, terminal);
  const accountsFile = await readAccountsAt(given.accounts, terminal);
  await generateLogs(folder('logs'), today);
  await convertLogs({ source: root.url('logs'), lake: lake.root }, terminal);
  terminal.note('Scoring each day');
  const { reports } = await runLocally(
    {
      ...given,
      out: results,
      dates,
      exceptionsFile,
      deliveries: { accountsFile, command: runCommand(given) },
    },
    terminal,
  );
  const companies = new Map(DEMO_COMPANIES.map(({ id, name }) => [id, { name }]));
  const site = await buildDashboard(results, folder('dashboard'), { today, companies });

  const company = DEMO_COMPANIES[0]?.id ?? '';
  const near = (name: string): string => path.join(out, name).replace(/^.*[^\w./\\-].*$/, '"$&"');
  const hubscore = process.env.npm_package_name === 'hubscore' ? 'npx hubscore' : 'hubscore';
  terminal.result(
    { lake: lake.root, results: results.root, dashboard: site.index, report: reports.at(-1) },
    () => [
      ...reports.slice(-1).map(reportText),
      `Findings:   ${lake.root}\nAccounts:   ${given.accounts}\nExceptions: ${given.exceptions}\nCSV files:  ${results.root}\nDashboard:  ${site.index}`,
      [
        'Open the dashboard in a browser. Then try:',
        `  ${hubscore} failing --from ${near('results')} --company ${company} --overdue`,
        `  ${hubscore} requirements --from ${near('results')} --company ${company}`,
        `  ${hubscore} review --from ${near('results')} --company ${company} --month ${monthBefore(today)}`,
        `  ${hubscore} diff --from ${near('results')} --company ${company}`,
        `  ${hubscore} query --lake ${near('lake')} "select * from ${company}.aws_account_compliance_summary"`,
        `  ${hubscore} query --lake ${near('lake')} "select status, count(*) from access_logs.web group by 1"`,
      ].join('\n'),
    ],
  );
  const failures = [...reports.flatMap(({ failed }) => failed), ...site.failed];
  for (const { company_id, error } of failures) terminal.error(`${company_id}: ${error}`);
  return exitStatus(failures);
});
