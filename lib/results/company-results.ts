import type { CompanyId } from '../companies/company-id.js';
import type { Day } from '../days.js';
import { InputError, orDamage, UsageError } from '../errors.js';
import type { ObjectStore } from '../storage/object-store.js';
import { listDays, type ListedDay, type Listing } from './days/list.js';
import { filterListing, listingWarnings } from './days/listing-warnings.js';
import type { PublishedDay } from './days/parts.js';
import { describeFolder } from './describe-folder.js';
import { openSoundDay } from './legacy/check-totals.js';

export interface WantedDays {
  readonly company: CompanyId;
  readonly since?: Day;
  readonly date?: Day;
}

/** The day that was asked for, or else the newest. The warnings are of later days that were passed over. */
export async function chooseDay(
  store: ObjectStore,
  { company, date }: Omit<WantedDays, 'since'>,
): Promise<{ day: PublishedDay; listing: Listing; warnings: string[] }> {
  const listing = await listDays(store, company);
  const day = await openSoundDay(store, await findDay(store, company, listing, date));
  const seen = filterListing(listing, (each) => each.date >= day.date && each.date <= (date ?? each.date));
  return { day, listing, warnings: listingWarnings(store, seen) };
}

/** A damaged day is an error if it is the later one or was asked for. Otherwise the one before it serves. */
export async function chooseDays(
  store: ObjectStore,
  { company, since, date }: WantedDays,
): Promise<{ earlier: PublishedDay; later: PublishedDay; warnings: string[] }> {
  const listing = await listDays(store, company);
  const later = await openSoundDay(store, await findDay(store, company, listing, date));
  if (since !== undefined && since >= later.date)
    throw new UsageError(`--since ${since} is not before ${later.date}`);

  const { earlier, damaged } =
    since === undefined
      ? await soundDayBefore(store, listing, later.date)
      : { earlier: await openSoundDay(store, await findDay(store, company, listing, since)), damaged: [] };
  if (earlier === undefined) {
    throw new InputError(
      [
        `${company} has no published day before ${later.date} to compare it with`,
        ...damaged.slice(0, 1),
      ].join('. '),
    );
  }
  const seen = filterListing(listing, (day) => day.date >= earlier.date && day.date <= (date ?? day.date));
  return { earlier, later, warnings: [...listingWarnings(store, seen), ...damaged] };
}

/** `damaged` names the days that were passed over. */
export async function soundDayBefore(
  store: ObjectStore,
  { days }: Listing,
  date: Day,
): Promise<{ earlier: PublishedDay | undefined; damaged: string[] }> {
  const damaged: string[] = [];
  for (const candidate of days.filter((day) => day.date < date).reverse()) {
    const earlier = await orDamage(openSoundDay(store, candidate));
    if (!(earlier instanceof InputError)) return { earlier, damaged };
    damaged.push(earlier.message);
  }
  return { earlier: undefined, damaged };
}

async function findDay(
  store: ObjectStore,
  company: CompanyId,
  { days, unfinished }: Listing,
  date?: Day,
): Promise<ListedDay> {
  if (unfinished.some((each) => each.date === date) && !days.some((each) => each.date === date))
    throw new InputError(
      `${company} has no result for ${date ?? ''} just now: another run is publishing it, or died doing so`,
    );
  const [first, last] = [days[0], days.at(-1)];
  if (!first || !last)
    throw new InputError(
      `${store.url('')} has no published day of ${company}. ${await describeFolder(store)}`,
    );
  const wanted = date ?? last.date;
  const listed = days.find((each) => each.date === wanted);
  if (listed) return listed;
  throw new InputError(
    `${company} has no result for ${wanted}; its results run from ${first.date} to ${last.date}`,
  );
}
