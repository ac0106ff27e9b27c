import { carryDates, type FailureDates } from '../changes/failing-since.js';
import { weekBefore } from '../changes/gaps.js';
import type { Day } from '../days.js';
import { orError } from '../errors.js';
import type { CompanyResults } from '../results/company-results.js';
import { DamagedDayError } from '../results/days/damage.js';
import { FailureSpool } from '../results/days/failure-spool.js';
import { CsvParts, type Part } from '../results/days/files.js';
import type { ListedDay } from '../results/days/list.js';
import type { PublishedDay } from '../results/days/published-day.js';
import type { DayAddress } from '../results/layout.js';
import { cellsOf, headerOf } from '../results/tables.js';
import type { Ageing } from '../scoring/deadlines.js';

/** How many published days a failure is looked for on, while none of them can tell whether it failed. */
const MOST_DAYS_LOOKED_BACK = 30;

export interface DatedFailures {
  readonly parts: Part[];
  /** Of the latest earlier day that has resources, if one has. */
  readonly earlier: Ageing | undefined;
  readonly warnings: string[];
}

/**
 * Gives each failure the date that it had on the previous published day, and makes the files. A day that cannot
 * tell is passed over: one without the table, a damaged one, and one that lacks findings from the row's place.
 */
export async function dateFailures(
  results: CompanyResults,
  day: DayAddress,
  failures: FailureSpool,
): Promise<DatedFailures> {
  let known: FailureDates = { dates: Array.from({ length: failures.count }), openPlaces: failures.places };
  let ageing: Ageing | undefined;
  const warnings: string[] = [];
  const carryFrom = async (earlier: PublishedDay): Promise<void> => {
    if (!earlier.hasResources) return;
    known = await carryDates(known, earlier, failures.read());
    ageing ??= earlier.ageing();
  };
  for await (const listed of earlierDays(results, day.date)) {
    const damage = await orError(results.open(listed).then(carryFrom), DamagedDayError);
    if (damage) warnings.push(`${damage.message}. Until then, failures are dated by the days before it`);
    if (ageing && known.openPlaces.size === 0) break;
  }
  return { parts: await filesOf(day, failures, known), earlier: ageing, warnings };
}

/** The next published day, if it was dated without what `parts` now say of this one. Call it before publishing. */
export async function nextDayOutdatedBy(
  results: CompanyResults,
  day: DayAddress,
  parts: readonly Part[],
): Promise<Day | undefined> {
  const next = (await results.listRecords()).find(({ date }) => date > day.date);
  if (next === undefined) return undefined;
  const before = (await results.readRecordIfAny(day))?.parts?.failing_resources ?? [];
  const hashes = (own: readonly { sha256: string }[]): string => own.map(({ sha256 }) => sha256).join();
  return hashes(before) === hashes(parts) ? undefined : next.date;
}

/** Newest first. The days before the week are listed only if they are needed. */
async function* earlierDays(results: CompanyResults, date: Day): AsyncIterable<ListedDay> {
  const week = weekBefore(date);
  const { days } = await results.list(week);
  yield* days.toReversed();
  const older = (await results.listRecords()).map((each) => each.date).filter((each) => each < week.first);
  const dates = [...new Set(older)].slice(days.length - MOST_DAYS_LOOKED_BACK);
  if (dates.length > 0)
    yield* (await results.list({ first: dates[0], last: dates.at(-1) })).days.toReversed();
}

async function filesOf(day: DayAddress, failures: FailureSpool, { dates }: FailureDates): Promise<Part[]> {
  const parts = new CsvParts(headerOf('failing_resources', day));
  let row = 0;
  for await (const batch of failures.drain()) {
    const dated = batch.map((failure) => ({ failing_since: dates[row++] ?? day.date, ...failure }));
    await parts.add(cellsOf(parts.header, day, dated));
  }
  return parts.finish();
}
