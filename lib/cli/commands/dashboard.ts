import { z } from 'zod';
import { buildDashboard } from '../../delivery/dashboard/build.js';
import { LANGUAGES } from '../../delivery/dashboard/page-data.js';
import { counted } from '../../plurals.js';
import { openStore } from '../../storage/location.js';
import { defineAction, exitStatus } from '../command.js';
import { openResults } from '../locations.js';

const optionsSchema = z.object({ from: z.string(), out: z.string(), lang: z.enum(LANGUAGES).optional() });

export const action = defineAction(optionsSchema, async (_args, { from, out, lang }, terminal) => {
  const site = await buildDashboard(await openResults(from), await openStore(out), lang, (done, total) => {
    terminal.progress(() => `Built ${done} of ${total} pages`);
  });
  terminal.result(site, () => [`Built ${counted(site.pages.length, 'company page')}. Open ${site.index}`]);
  for (const { company_id, error } of site.failed) terminal.error(`No page for ${company_id}: ${error}`);
  return exitStatus(site.failed);
});
