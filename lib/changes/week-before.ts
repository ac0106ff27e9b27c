import { type Day, daysBefore } from '../days.js';
import { InputError, orDamage } from '../errors.js';
import type { Coverage, Gap } from '../results/days/coverage.js';
import { listDays, type ListedDay } from '../results/days/list.js';
import { type PublishedDay, withDay } from '../results/days/open.js';
import { readCoverage } from '../results/days/read.js';
import type { DayAddress } from '../results/layout.js';
import type { ObjectStore } from '../storage/object-store.js';
import { gapsIn } from './gaps.js';

const DAYS_LOOKED_BACK = 7;

/** A day's gaps. An earlier day that is damaged cannot say what is usual, and is named in a warning. */
export async function findGaps(
  store: ObjectStore,
  day: DayAddress,
  coverage: Coverage,
): Promise<{ gaps: Gap[]; warnings: string[] }> {
  const warnings: string[] = [];
  const usual: Coverage[] = [];
  for (const earlier of await weekBefore(store, day)) {
    const found = await orDamage(withDay(store, earlier, (opened) => readCoverage(store, opened)));
    if (found instanceof InputError)
      warnings.push(`${found.message}. Until then, it is not used to find gaps`);
    else usual.push(found);
  }
  return { gaps: gapsIn(coverage, usual), warnings };
}

/** The gaps of a published day. For one whose record does not have them, they are worked out now. */
export async function gapsOf(store: ObjectStore, day: PublishedDay): Promise<Gap[]> {
  if (day.record.coverage !== undefined || !day.tables.has('control_status')) return day.record.gaps;
  return (await findGaps(store, day, await readCoverage(store, day))).gaps;
}

export async function lastPublishedInWeek(
  store: ObjectStore,
  day: Omit<DayAddress, 'layout'>,
): Promise<Day | undefined> {
  return (await weekBefore(store, day)).at(-1)?.date;
}

async function weekBefore(
  store: ObjectStore,
  { company, date }: Omit<DayAddress, 'layout'>,
): Promise<readonly ListedDay[]> {
  return (await listDays(store, company, { range: daysBefore(date, DAYS_LOOKED_BACK) })).days;
}
