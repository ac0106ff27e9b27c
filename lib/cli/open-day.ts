import { incompleteText } from '../changes/gaps.js';
import type { Day } from '../days.js';
import { InputError } from '../errors.js';
import { caveatText } from '../findings/caveats.js';
import type { CompanyResults } from '../results/company-results.js';
import { listingWarnings } from '../results/days/listing-warnings.js';
import type { PublishedDay } from '../results/days/published-day.js';

/** The day of that date, or else the newest, with every reason to doubt what is listed from it. */
export async function openDay(
  results: CompanyResults,
  date: Day | undefined,
): Promise<{ day: PublishedDay; warnings: string[] }> {
  const { store, company } = results;
  const day = await results.day(date);
  const { gaps, caveats } = day.record;
  const warnings = [
    ...listingWarnings(store, await results.list({ first: day.date, last: date })),
    ...(gaps.length > 0 ? [incompleteText(company, day.date, gaps)] : []),
    ...caveats.map((caveat) => `${company}: ${caveatText(caveat)}`),
  ];
  return { day, warnings };
}

export function assertHasRequirements({ company, date, hasRequirements }: PublishedDay): void {
  if (!hasRequirements)
    throw new InputError(
      `${company} has no requirements on record for ${date}: it was published by an earlier release, or has lost its record. Choose another --date, or run that one again`,
    );
}
