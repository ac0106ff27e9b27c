import { placeKey } from '../changes/coverage.js';
import { untoldPlaces } from '../changes/gaps.js';
import { pairResources } from '../changes/pair-resources.js';
import type { Day } from '../days.js';
import { InputError, orDamage } from '../errors.js';
import { FailureSpool } from '../results/days/failure-spool.js';
import { CsvParts, type Part } from '../results/days/files.js';
import { listDays, type ListedDay, type Listing, listRecords } from '../results/days/list.js';
import { type PublishedDay, withDay } from '../results/days/parts.js';
import { ageingOf, hasResources, readResources } from '../results/days/read-resources.js';
import { soundRecord } from '../results/days/record.js';
import { weekBefore } from '../results/gaps.js';
import type { DayAddress } from '../results/layout.js';
import { cellsOf, headerOf } from '../results/tables.js';
import type { Ageing } from '../scoring/deadlines.js';
import type { ObjectStore } from '../storage/object-store.js';

/** How many published days a failure is looked for on, while none of them can tell whether it failed. */
const MOST_DAYS_LOOKED_BACK = 30;

export interface DatedFailures {
  readonly parts: Part[];
  /** Of the latest earlier day that has resources, if one has. */
  readonly earlier: Ageing | undefined;
  readonly warnings: string[];
}

/** The dates found so far, by row, and the places that have rows still to be looked for. */
interface Search {
  readonly dates: readonly (Day | undefined)[];
  readonly places: ReadonlySet<string>;
}

/**
 * Gives each failure the date that it had on the previous published day, and makes the files. A day that cannot
 * tell is passed over: one without the table, a damaged one, and one that lacks findings from the row's place.
 * `week` is the listing of the week before. The caller holds the company's lock.
 */
export async function dateFailures(
  store: ObjectStore,
  day: DayAddress,
  failures: FailureSpool,
  week: Listing,
): Promise<DatedFailures> {
  let search: Search = { dates: Array.from({ length: failures.count }), places: failures.places };
  let ageing: Ageing | undefined;
  const warnings: string[] = [];
  for await (const listed of earlierDays(store, day, week)) {
    const damage = await orDamage(
      withDay(store, listed, async (earlier) => {
        if (!hasResources(earlier)) return;
        search = await lookOn(store, earlier, failures, search);
        ageing ??= ageingOf(earlier);
      }),
    );
    if (damage instanceof InputError)
      warnings.push(`${damage.message}. Until then, failures are dated by the days before it`);
    if (ageing && search.places.size === 0) break;
  }
  return { parts: await filesOf(day, failures, search), earlier: ageing, warnings };
}

/** The next published day, if it was dated without what `parts` now say of this one. Call it before publishing. */
export async function nextDayOutdatedBy(
  store: ObjectStore,
  day: DayAddress,
  parts: readonly Part[],
): Promise<Day | undefined> {
  const records = await listRecords(store, day.company);
  const [next] = records
    .map(({ date }) => date)
    .filter((date) => date > day.date)
    .sort();
  if (next === undefined) return undefined;
  const hasRecord = records.some(({ date, layout }) => date === day.date && layout === day.layout);
  const before = (await soundRecord(store, { ...day, hasRecord }))?.parts?.failing_resources ?? [];
  const hashes = (own: readonly { sha256: string }[]): string => own.map(({ sha256 }) => sha256).join();
  return hashes(before) === hashes(parts) ? undefined : next;
}

/** Newest first. The days before the week are listed only if they are needed. */
async function* earlierDays(store: ObjectStore, day: DayAddress, week: Listing): AsyncIterable<ListedDay> {
  yield* week.days.toReversed();
  const older = (await listRecords(store, day.company))
    .map(({ date }) => date)
    .filter((date) => date < weekBefore(day).first);
  const dates = [...new Set(older)].sort().slice(week.days.length - MOST_DAYS_LOOKED_BACK);
  const [first, last] = [dates[0], dates.at(-1)];
  if (first && last) yield* (await listDays(store, day.company, { first, last })).days.toReversed();
}

async function lookOn(
  store: ObjectStore,
  earlier: PublishedDay,
  failures: FailureSpool,
  search: Search,
): Promise<Search> {
  const reported = new Set(earlier.record.coverage?.map(([account, region]) => placeKey(account, region)));
  if (![...search.places].some((place) => reported.has(place))) return search;
  const isUntold = untoldPlaces(earlier.record);
  // A copy, since the day may yet prove damaged.
  const [dates, places] = [[...search.dates], new Set<string>()];
  const distinct = new Map<Day, Day>();
  let row = -1;
  await pairResources(readResources(store, earlier), failures.read(), (before, failure) => {
    if (failure === undefined || dates[++row] !== undefined) return;
    const place = placeKey(failure.account_id, failure.region_id);
    if (!search.places.has(place)) return;
    if (before) {
      // Millions of rows share a few hundred strings.
      if (!distinct.has(before.failing_since)) distinct.set(before.failing_since, before.failing_since);
      dates[row] = distinct.get(before.failing_since);
    } else if (isUntold(place)) places.add(place);
  });
  return { dates, places };
}

async function filesOf(day: DayAddress, failures: FailureSpool, { dates }: Search): Promise<Part[]> {
  const parts = new CsvParts(headerOf('failing_resources', day));
  let row = 0;
  for await (const batch of failures.drain()) {
    const dated = batch.map((failure) => ({ failing_since: dates[row++] ?? day.date, ...failure }));
    await parts.add(cellsOf(parts.header, day, dated));
  }
  return parts.finish();
}
