import { z } from 'zod';
import { buildDashboard } from '../../delivery/dashboard/build.js';
import { counted } from '../../plurals.js';
import { openStore } from '../../storage/location.js';
import { defineCommand, flag } from '../command.js';
import { exitStatus } from '../exit-status.js';
import { openResults } from '../locations.js';
import { LANGUAGE, RESULTS } from '../shared-flags.js';

const FLAGS = z.object({
  from: RESULTS,
  out: flag('<dir>', 'the folder or s3:// prefix for the pages', z.string()),
  lang: LANGUAGE,
});

const EXAMPLES = [
  'hubscore dashboard --from results --out site',
  'hubscore dashboard --from s3://my-results --out site --lang ja',
];

export const command = defineCommand(FLAGS, EXAMPLES, async (_args, { from, out, lang }, terminal) => {
  const site = await buildDashboard(await openResults(from), await openStore(out), lang, (done, total) => {
    terminal.progress(() => `Built ${done} of ${total} pages`);
  });
  terminal.result(site, () => [`Built ${counted(site.pages.length, 'company page')}. Open ${site.index}`]);
  for (const { company_id, error } of site.failed) terminal.error(`No page for ${company_id}: ${error}`);
  return exitStatus(site.failed);
});
