import { z } from 'zod';
import { dayOf, systemClock } from '../../days.js';
import { buildDashboard } from '../../delivery/pages/build.js';
import { openStore } from '../../storage/location.js';
import { counted } from '../../wording.js';
import { defineCommand, flag } from '../command.js';
import { exitStatus } from '../exit-status.js';
import { openResults, readCompaniesAt } from '../locations.js';
import { COMPANIES, forceFlag, LANGUAGE, OTHER_DEADLINES, RESULTS } from '../shared-flags.js';

const FLAGS = z.object({
  from: RESULTS,
  out: flag('<dir>', 'the folder or s3:// prefix for the pages', z.string()),
  companies: COMPANIES,
  lang: LANGUAGE,
  deadlines: OTHER_DEADLINES,
  force: forceFlag("replace an index.html that is not hubscore's"),
});

const EXAMPLES = [
  'hubscore dashboard --from results --out site',
  'hubscore dashboard --from s3://my-results --out site --companies companies.csv',
];

export const command = defineCommand(FLAGS, EXAMPLES, async (_args, flags, terminal) => {
  const { from, out, lang, deadlines, force } = flags;
  const { companies, problems } = await readCompaniesAt(flags.companies);
  const site = await buildDashboard(await openResults(from), await openStore(out), {
    today: dayOf(systemClock()),
    language: lang,
    companies,
    deadlines,
    force,
    onProgress: (done, total) => terminal.progress(() => `Built ${done} of ${total} pages`),
  });
  terminal.result(site, () => [`Built ${counted(site.pages.length, 'company page')}. Open ${site.index}`]);
  for (const warning of site.warnings) terminal.warn(warning);
  const errors = [
    ...problems.values(),
    ...site.failed.map(({ company_id, date, error }) =>
      date === undefined ? `No page for ${company_id}: ${error}` : error,
    ),
    ...site.damaged_reports.map((error) => `${error}. The index goes by the other reports`),
  ];
  for (const error of errors) terminal.error(error);
  return exitStatus(errors);
});
