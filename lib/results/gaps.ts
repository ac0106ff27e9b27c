import { isDeepStrictEqual } from 'node:util';
import type { Coverage, Gap } from '../changes/coverage.js';
import { gapsAgainst } from '../changes/gaps.js';
import { waitForAll } from '../concurrency.js';
import { addDays, type Day, type DayRange, daysBefore } from '../days.js';
import { InputError, orDamage } from '../errors.js';
import { writeJson } from '../storage/content/json.js';
import type { ObjectStore } from '../storage/object-store.js';
import { listDays, type Listing, listRecords } from './days/list.js';
import { type PublishedDay, withDay } from './days/parts.js';
import { readCoverage } from './days/read.js';
import { recordKey, soundRecord } from './days/record.js';
import type { DayAddress } from './layout.js';

const DAYS_LOOKED_BACK = 7;
/** Older days have no coverage in their record. Reading a whole week of a huge company's rows would outlast a Lambda. */
const MOST_CONTROLS_WORKED_OUT = 1_000_000;

export function weekBefore({ date }: DayAddress): DayRange {
  return daysBefore(date, DAYS_LOOKED_BACK);
}

export function listWeekBefore(store: ObjectStore, day: DayAddress): Promise<Listing> {
  return listDays(store, day.company, weekBefore(day));
}

/**
 * A day's gaps. An earlier day's record says what is usual even if its files are damaged. One that cannot say
 * is named in a warning, and the gaps that this day had before are then kept.
 */
export async function findGaps(
  store: ObjectStore,
  day: DayAddress,
  coverage: Coverage,
  { days, unfinished, deleted }: Listing,
): Promise<{ gaps: Gap[]; warnings: string[] }> {
  const warnings: string[] = [];
  const usual: Coverage[] = [];
  let workedOut = 0;
  const week = [...days.toReversed(), ...unfinished, ...deleted];
  const coverages = await waitForAll(
    week.map(async (earlier) => (await soundRecord(store, earlier))?.coverage),
  );
  for (const [index, earlier] of week.entries()) {
    const recorded = coverages[index];
    if (recorded) usual.push(recorded);
    if (recorded || !days.includes(earlier) || workedOut > MOST_CONTROLS_WORKED_OUT) continue;
    const found = await orDamage(withDay(store, earlier, (opened) => readCoverage(store, opened)));
    if (found instanceof InputError) {
      warnings.push(`${found.message}. Until then, it is not used to find gaps`);
    } else {
      usual.push(found);
      workedOut += found.reduce((sum, [, , controls]) => sum + controls, 0);
    }
  }
  if (warnings.length > 0) {
    const own = await soundRecord(store, {
      ...day,
      hasRecord: (await store.stat(recordKey(day))) !== undefined,
    });
    usual.push(usualOf(own?.gaps ?? []));
  }
  return { gaps: gapsAgainst(coverage, usual), warnings };
}

/** Gives later days the gaps that this one reveals, and returns their dates. The caller holds the lock. */
export async function addLaterGaps(store: ObjectStore, day: DayAddress, coverage: Coverage): Promise<Day[]> {
  const range = { first: addDays(day.date, 1), last: addDays(day.date, DAYS_LOOKED_BACK) };
  const dates: Day[] = [];
  for (const later of await listRecords(store, day.company, range)) {
    const record = await soundRecord(store, { ...later, hasRecord: true });
    if (record?.coverage === undefined) continue;
    const updated = { ...record, gaps: gapsAgainst(record.coverage, [usualOf(record.gaps), coverage]) };
    if (isDeepStrictEqual(updated.gaps, record.gaps)) continue;
    await writeJson(store, recordKey(later), updated);
    dates.push(later.date);
  }
  return dates;
}

/** The gaps of a published day. For one whose record does not have them, they are worked out now. */
export async function gapsOf(store: ObjectStore, day: PublishedDay): Promise<Gap[]> {
  if (day.record.coverage !== undefined || !day.tables.has('control_status')) return day.record.gaps;
  return (await findGaps(store, day, await readCoverage(store, day), await listWeekBefore(store, day))).gaps;
}

export async function lastPublishedInWeek(store: ObjectStore, day: DayAddress): Promise<Day | undefined> {
  return (await listWeekBefore(store, day)).days.at(-1)?.date;
}

function usualOf(gaps: readonly Gap[]): Coverage {
  return gaps.map(({ account_id, region_id, usual_controls }) => [account_id, region_id, usual_controls]);
}
