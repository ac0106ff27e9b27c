import { type DaySeen, followFailures } from '../changes/follow-failures.js';
import { USUAL_DAYS } from '../changes/gaps.js';
import { findRenamed, mayBeRenamed, withRenumbered } from '../changes/renamed.js';
import { type Day, daysBetween } from '../days.js';
import { orError } from '../errors.js';
import { Histogram } from '../figures/histogram.js';
import type { CompanyResults } from '../results/company-results.js';
import { DamagedDayError } from '../results/days/damage.js';
import type { FailureSpool } from '../results/days/failure-spool.js';
import { CsvParts, type Part } from '../results/days/files.js';
import { type ListedDay, MOST_DAYS_LOOKED_BACK } from '../results/days/list.js';
import type { PublishedDay } from '../results/days/published-day.js';
import { carriedHash } from '../results/days/record.js';
import type { DayAddress } from '../results/layout.js';
import { cellsOf, headerOf, type StoredTable } from '../results/tables.js';
import type { Failure } from '../scoring/failure.js';
import type { Marks } from '../scoring/query/marks.js';
import type { SeenResults } from '../scoring/seen-results.js';

type ReportingDay = DayAddress & Pick<DaySeen, 'completePlaces' | 'accounts'>;

/** What the query found of a day's resources. */
export interface ResourcesFound {
  readonly failures: FailureSpool;
  readonly seen: SeenResults;
  readonly marks: Marks;
  /** Shown each failure that is listed or unconfirmed. */
  readonly onFailures?: (failures: readonly Failure[]) => void;
}

export interface FollowedDay {
  readonly parts: Partial<Record<StoredTable, Part[]>>;
  readonly hasFormerIds: boolean;
  readonly daysToFix: Histogram;
  /** The day that it follows. */
  readonly before?: PublishedDay;
  readonly warnings: string[];
}

/** Carries on from the newest earlier day that lists its resources and is not damaged. The caller holds the lock. */
export async function followDay(
  results: CompanyResults,
  day: ReportingDay,
  found: ResourcesFound,
): Promise<FollowedDay> {
  const warnings: string[] = [];
  const follow = async (before: PublishedDay): Promise<FollowedDay | undefined> =>
    before.hasResources ? { ...(await filesAfter(before, day, found)), before, warnings } : undefined;
  for await (const listed of earlierDays(results, day.date)) {
    const followed = await orError(results.open(listed).then(follow), DamagedDayError);
    if (followed instanceof DamagedDayError)
      warnings.push(`${followed.message}. Until then, failures are dated by the days before it`);
    else if (followed) return followed;
  }
  return { ...(await filesAfter(undefined, day, found)), warnings };
}

/** The next published day, if it does not carry on from what `parts` now say of this one. Call it before publishing. */
export async function nextDayOutdatedBy(
  results: CompanyResults,
  day: DayAddress,
  parts: FollowedDay['parts'],
): Promise<Day | undefined> {
  const next = (await results.listRecords()).find(({ date }) => date > day.date);
  if (next === undefined) return undefined;
  const isSame = carriedHash((await results.readRecordIfAny(day))?.parts) === carriedHash(parts);
  return isSame ? undefined : next.date;
}

/** Newest first. The older ones are listed only if they are needed. */
async function* earlierDays(results: CompanyResults, date: Day): AsyncIterable<ListedDay> {
  const { days } = await results.listBefore(date, USUAL_DAYS);
  yield* days.toReversed();
  const older = (await results.listBefore(date, MOST_DAYS_LOOKED_BACK)).days;
  yield* older.filter((each) => each.date < (days[0]?.date ?? date)).reverse();
}

async function filesAfter(
  before: PublishedDay | undefined,
  day: ReportingDay,
  { failures, seen, marks, onFailures }: ResourcesFound,
): Promise<Pick<FollowedDay, 'parts' | 'hasFormerIds' | 'daysToFix'>> {
  const former = marks === 'findings' ? before : undefined;
  const results = former ? await withRenumbered(seen, former.readControls()) : seen;
  const renamed = former && (await findRenamed(former.readKnownFailures(), results));
  const today = {
    date: day.date,
    // The day before may yet prove damaged, and the failures be needed again.
    failures: before ? failures.read() : failures.drain(),
    results,
    completePlaces: day.completePlaces,
    accounts: day.accounts,
  };
  const failing = new CsvParts(headerOf('failing_resources', day));
  const changes = new CsvParts(headerOf('failure_changes', day));
  const remembered = new CsvParts(headerOf('_remembered_failures', day));
  let hasFormerIds = false;
  const daysToFix = new Histogram();
  for await (const rows of followFailures(before?.readKnownFailures(), today, renamed)) {
    hasFormerIds ||= rows.failing.some(mayBeRenamed) || rows.remembered.some(mayBeRenamed);
    for (const { change, failing_since } of rows.changes)
      if (change === 'fixed') daysToFix.add(daysBetween(failing_since, day.date));
    onFailures?.([...rows.failing, ...rows.remembered.filter(({ state }) => state === 'unconfirmed')]);
    await failing.add(cellsOf(failing.header, day, rows.failing));
    await changes.add(cellsOf(changes.header, day, rows.changes));
    await remembered.add(cellsOf(remembered.header, day, rows.remembered));
  }
  const parts = {
    failing_resources: await failing.finish(),
    failure_changes: await changes.finish(),
    _remembered_failures: remembered.rowCount > 0 ? await remembered.finish() : undefined,
  };
  return { parts, hasFormerIds, daysToFix };
}
