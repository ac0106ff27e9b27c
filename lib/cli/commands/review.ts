import { z } from 'zod';
import { checkedRowOf } from '../../companies/companies-file.js';
import { dayOf, daysOfMonth, systemClock } from '../../days.js';
import { assertOwnReview, reviewKey } from '../../delivery/pages/page-files.js';
import { CompanyResults } from '../../results/company-results.js';
import { listingWarnings } from '../../results/days/listing-warnings.js';
import { readReview } from '../../results/review.js';
import { openAsObject, openStore } from '../../storage/location.js';
import { defineCommand, flag } from '../command.js';
import { exitStatus } from '../exit-status.js';
import { openResults, readCompaniesAt } from '../locations.js';
import { reviewText } from '../output/review.js';
import { COMPANIES, COMPANY, forceFlag, LANGUAGE, OTHER_DEADLINES, RESULTS } from '../shared-flags.js';

const monthSchema = z.string().regex(/^[1-8]\d{3}-(0[1-9]|1[0-2])$/, {
  error: ({ input }) => `${JSON.stringify(input)} is not a month; write it as YYYY-MM`,
});

const FLAGS = z.object({
  from: RESULTS,
  company: COMPANY,
  month: flag('<month>', 'the month, as YYYY-MM', monthSchema),
  out: flag(
    '<dir>',
    'also write a page that prints on A4: to this .html file, or as <company>/reviews/<month>.html in this folder',
    z
      .string()
      .refine((out) => !/\.pdf$/i.test(out), 'write an .html file, and print that to PDF in a browser')
      .optional(),
  ),
  companies: COMPANIES,
  lang: LANGUAGE,
  deadlines: OTHER_DEADLINES,
  force: forceFlag("replace a file that is not hubscore's review of this company"),
});

const EXAMPLES = [
  'hubscore review --from results --company xs22xw4aw73q --month 2026-03',
  'hubscore review --from results --company xs22xw4aw73q --month 2026-03 --companies companies.csv --out march.html',
];

export const command = defineCommand(FLAGS, EXAMPLES, async (_args, flags, terminal) => {
  const { company, month, out, deadlines } = flags;
  const { name, language = flags.lang } = checkedRowOf(await readCompaniesAt(flags.companies), company) ?? {};
  const results = new CompanyResults(await openResults(flags.from), company);
  const today = dayOf(systemClock());
  const reading = await readReview(results, month, { today, deadlines });
  if (out !== undefined) {
    const file = /\.html?$/i.test(out) ? await openAsObject(out) : undefined;
    const { store, key } = file ?? { store: await openStore(out), key: reviewKey(company, month) };
    if (!flags.force) await assertOwnReview(store, key, company);
    const { saveReview } = await import('../../delivery/pages/reviews.js');
    terminal.note(`Wrote the page ${await saveReview(store, reading, { today, name, language }, key)}`);
  }
  terminal.result(reading.review, () => reviewText(reading.review, name, terminal.width));
  for (const warning of listingWarnings(results.store, await results.list(daysOfMonth(month))))
    terminal.warn(warning);
  for (const { message } of reading.damaged) terminal.error(message);
  return exitStatus(reading.damaged);
});
