import type { Day } from '../days.js';
import { InputError, orDamage, UsageError } from '../errors.js';
import type { CompanyId } from '../findings/company-id.js';
import { openSoundDay } from '../results/days/check.js';
import { listDays, type ListedDay } from '../results/days/list.js';
import { listingWarnings, narrowed } from '../results/days/listing-warnings.js';
import type { PublishedDay } from '../results/days/open.js';
import { describeFolder } from '../results/describe-folder.js';
import type { ObjectStore } from '../storage/object-store.js';

export interface WantedDays {
  readonly company: CompanyId;
  readonly since?: Day;
  readonly date?: Day;
}

/** A damaged day is an error if it is the later one or was asked for. Otherwise the one before it serves. */
export async function chooseDays(
  store: ObjectStore,
  { company, since, date }: WantedDays,
): Promise<{ earlier: PublishedDay; later: PublishedDay; warnings: string[] }> {
  const listing = await listDays(store, company);
  const { days } = listing;
  const [first, last] = [days[0], days.at(-1)];
  if (!first || !last)
    throw new InputError(
      `${store.url('')} has no published day of ${company}. ${await describeFolder(store)}`,
    );
  const find = (wanted: Day): ListedDay => {
    const listed = days.find((each) => each.date === wanted);
    if (listed) return listed;
    throw new InputError(
      `${company} has no result for ${wanted}; its results run from ${first.date} to ${last.date}`,
    );
  };
  const later = await openSoundDay(store, date === undefined ? last : find(date));
  if (since !== undefined && since >= later.date)
    throw new UsageError(`--since ${since} is not before ${later.date}`);

  const damaged: string[] = [];
  const candidates =
    since === undefined ? days.filter((day) => day.date < later.date).reverse() : [find(since)];
  for (const candidate of candidates) {
    const earlier = await orDamage(openSoundDay(store, candidate));
    if (earlier instanceof InputError) {
      if (since !== undefined) throw earlier;
      damaged.push(earlier.message);
      continue;
    }
    const seen = narrowed(listing, (day) => day.date >= earlier.date && day.date <= (date ?? day.date));
    return { earlier, later, warnings: [...listingWarnings(store, seen), ...damaged] };
  }
  throw new InputError(
    [`${company} has no published day before ${later.date} to compare it with`, ...damaged.slice(0, 1)].join(
      '. ',
    ),
  );
}
