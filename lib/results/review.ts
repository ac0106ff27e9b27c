import pMap from 'p-map';
import { methodDifference } from '../changes/comparable.js';
import type { Batches } from '../changes/pair-resources.js';
import { AFTER_EVERY_DAY, type Day, daysIn, daysOfMonth, type Month } from '../days.js';
import { InputError, orError } from '../errors.js';
import { type DayData, type Titles } from '../figures/page-data.js';
import { MonthChanges } from '../figures/review/month-changes.js';
import { monthEnd } from '../figures/review/month-end.js';
import { monthRequirements } from '../figures/review/month-requirements.js';
import type { AtEnd, Review, Score, Scores } from '../figures/review/review.js';
import { titlesIn } from '../figures/titles.js';
import type { Deadlines } from '../scoring/deadlines.js';
import { scoreChange, scoreNumber } from '../scoring/percent.js';
import type { Tally } from '../scoring/tally.js';
import { carriesOn } from './changes.js';
import type { CompanyResults } from './company-results.js';
import { DamagedDayError } from './days/damage.js';
import type { ListedDay } from './days/list.js';
import type { PublishedDay } from './days/published-day.js';
import { accountsIn } from './days/record-accounts.js';
import { describeFolder } from './describe-folder.js';

const DAYS_AT_ONCE = 8;

export interface ReviewOptions {
  /** A day from here on that has no result is yet to come, and so is not missing. */
  readonly today: Day;
  /** In place of those that each day was published with. */
  readonly deadlines?: Partial<Deadlines>;
}

export interface MonthReading {
  readonly review: Review;
  readonly trend: DayData[];
  readonly titles: Titles;
  readonly damaged: readonly DamagedDayError[];
}

interface ReadDay {
  readonly day: PublishedDay;
  readonly figures: DayData;
}

/** Reads each of a month's days once. A damaged one is left out, and so is an account that is now another company's. */
export async function readReview(
  results: CompanyResults,
  month: Month,
  { today, deadlines }: ReviewOptions,
): Promise<MonthReading> {
  const range = daysOfMonth(month);
  const { days: published } = await results.list();
  const { isForeign } = accountsIn((await results.readLastRecord(AFTER_EVERY_DAY)) ?? {});
  const isOwn = ({ account_id }: { account_id: string }): boolean => !isForeign(account_id);
  const { days: listed, deleted } = await results.list(range);
  const read = async (each: ListedDay): Promise<ReadDay> => {
    const day = await results.openChecked(each);
    const { date, rules, window_days } = day;
    const gaps = (await day.readGaps()).filter(isOwn);
    return {
      day,
      figures: { date, rules, window_days, tally: await day.readCompanyTally(), accounts: [], gaps },
    };
  };
  const found = await pMap(listed, (each) => orError(read(each), DamagedDayError), {
    concurrency: DAYS_AT_ONCE,
  });
  const damaged = found.filter((each) => each instanceof DamagedDayError);
  const sound = found.flatMap((each) => (each instanceof DamagedDayError ? [] : each));
  const [start] = sound;
  const end = sound.at(-1);
  if (!start || !end) throw damaged[0] ?? (await nothingToReview(results, month, published));

  const days = sound.map(({ day }) => day);
  const followed = days.filter((day) => day.tables.has('failure_changes'));
  const changes = new MonthChanges();
  for (const day of followed) {
    const ageing = day.ageing(deadlines);
    for await (const rows of only(day.readChanges(undefined), isOwn)) changes.add(rows, ageing);
  }
  const last = days.findLast((day) => day.hasResources);
  const judged = days.findLast((day) => day.hasRequirements);
  const newest = published.at(-1)?.date ?? '';
  const isDue = (date: Day): boolean => date < today || date <= newest;
  const datesOf = (some: readonly { date: Day }[]): Day[] => some.map(({ date }) => date);
  const absent = daysIn(range).filter((date) => isDue(date) && !datesOf(listed).includes(date));
  const oncePublished = new Set([...datesOf(deleted), ...days.map(({ follows }) => follows)]);
  const review: Review = {
    version: 1,
    company_id: results.company,
    month,
    is_over: isDue(range.last),
    counted_days: followed.length,
    ...changes.finish(),
    score: await scoresBetween(start, end, isForeign),
    at_end: last ? await leftOn(last, isOwn, deadlines) : null,
    requirements: judged
      ? await monthRequirements(
          await judged.readRequirementIndex(),
          judged.readResources(),
          judged.ageing(deadlines),
          isOwn,
        )
      : null,
    days: {
      missing: absent.filter((date) => !oncePublished.has(date)),
      deleted: absent.filter((date) => oncePublished.has(date)),
      damaged: datesOf(damaged),
      incomplete: sound.flatMap(({ day, figures }) =>
        figures.gaps.length + day.record.caveats.length > 0 ? day.date : [],
      ),
      without_changes: datesOf(days.filter((day) => !followed.includes(day))),
      changes_in_doubt: datesOf(await outOfStep(results, days, published)),
    },
    account_names: Object.fromEntries(
      [start, end]
        .flatMap(({ day }) => day.record.resources?.account_names ?? [])
        .filter(([id]) => !isForeign(id)),
    ),
  };
  const titles = titlesIn((await judged?.readDescriptions()) ?? []);
  return { review, trend: sound.map(({ figures }) => figures), titles, damaged };
}

async function leftOn(
  day: PublishedDay,
  isOwn: (row: { account_id: string }) => boolean,
  deadlines: ReviewOptions['deadlines'],
): Promise<AtEnd> {
  const end = await monthEnd(only(day.readResources(), isOwn), await day.readRisks(), day.ageing(deadlines));
  let unconfirmed = 0;
  for await (const rows of only(day.readRemembered(), isOwn))
    unconfirmed += rows.filter(({ state }) => state === 'unconfirmed').length;
  return { ...end, unconfirmed };
}

async function* only<Row>(batches: Batches<Row>, isWanted: (row: Row) => boolean): Batches<Row> {
  for await (const rows of batches) yield rows.filter(isWanted);
}

async function nothingToReview(
  { store, company }: CompanyResults,
  month: Month,
  published: readonly ListedDay[],
): Promise<InputError> {
  return new InputError(
    published[0]
      ? `${company} has no result in ${month}; its results run from ${published[0].date} to ${published.at(-1)?.date ?? ''}`
      : `${store.url('')} has no published day of ${company}. ${await describeFolder(store)}`,
  );
}

/** The days whose changes start from another day than the one before, or from one that has since changed. */
async function outOfStep(
  results: CompanyResults,
  days: readonly PublishedDay[],
  published: readonly ListedDay[],
): Promise<PublishedDay[]> {
  const listed = published.findLast(({ date }) => date < (days[0]?.date ?? ''));
  const earlier = listed && (await orError(results.open(listed), DamagedDayError));
  const chain = [
    ...(earlier === undefined || earlier instanceof DamagedDayError ? [] : [earlier]),
    ...days,
  ].filter((day) => day.hasResources);
  return chain.filter((day, index) => {
    const before = chain[index - 1];
    // If the day that it follows is missing or damaged, that is said of that day.
    return before !== undefined && (day.follows ?? '') <= before.date && !carriesOn(day, before);
  });
}

async function scoresBetween(
  start: ReadDay,
  end: ReadDay,
  isForeign: (id: string) => boolean,
): Promise<Scores> {
  const before = await start.day.readAccountTallies();
  const after = await end.day.readAccountTallies();
  const counted = [...new Set([...before.keys(), ...after.keys()])];
  const ids = counted.filter((id) => !isForeign(id));
  const same = new Set(ids.filter((id) => before.has(id) && after.has(id)));
  const sameBefore = await start.day.readTallyOf(same);
  const sameAfter = await end.day.readTallyOf(same);
  const isCompared = start !== end && !methodDifference(start.day, end.day);
  const dayScore = ({ figures: { date, rules, window_days, tally } }: ReadDay): Scores['start'] => ({
    date,
    ...scoreOf(tally),
    rules,
    window_days,
  });
  return {
    start: dayScore(start),
    end: dayScore(end),
    change: isCompared ? scoreChange(start.figures.tally, end.figures.tally) : null,
    same_accounts: {
      accounts: same.size,
      start: scoreOf(sameBefore),
      end: scoreOf(sameAfter),
      change: isCompared ? scoreChange(sameBefore, sameAfter) : null,
    },
    joined_accounts: ids.filter((id) => !before.has(id)),
    left_accounts: ids.filter((id) => !after.has(id)),
    other_accounts: counted.length - ids.length,
  };
}

function scoreOf(tally: Tally): Score {
  return { score: scoreNumber(tally), total_rules: tally.total, total_passed: tally.passed };
}
