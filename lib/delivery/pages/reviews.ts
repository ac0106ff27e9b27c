import type { CompanyId } from '../../companies/company-id.js';
import { type Day, type Month, monthOf } from '../../days.js';
import { orError } from '../../errors.js';
import type { BuiltReview, CompanyData } from '../../figures/page-data.js';
import type { CompanyResults } from '../../results/company-results.js';
import { DamagedDayError } from '../../results/days/damage.js';
import { isWithheldBy } from '../../results/days/record-accounts.js';
import { type MonthReading, readReview, type ReviewOptions } from '../../results/review.js';
import { stampOf } from '../../results/stamp.js';
import type { ObjectStore } from '../../storage/object-store.js';
import { type PageOptions, readEmbeddedData, savePage } from './html.js';
import { reviewKey, reviewsFolder } from './page-files.js';
import { readLabel } from './page-summary.js';

export interface ReviewsOptions extends PageOptions, Pick<ReviewOptions, 'deadlines'> {
  readonly name?: string;
}

/** What a review of some days would be made from. */
export interface DayVersions {
  readonly byDate: ReadonlyMap<Day, string>;
  readonly withheld: readonly string[];
}

/**
 * Builds the review of each month that is over, unless the company's page says that it was built from the same
 * days. So a usual day reads no month. One that has since lost days stays whole, unless it names an account
 * that is now another company's.
 */
export async function renewReviews(
  results: CompanyResults,
  site: ObjectStore,
  { days }: CompanyData,
  versions: DayVersions,
  options: ReviewsOptions,
): Promise<Pick<CompanyData, 'reviews' | 'builtReviews'> & { damaged: DamagedDayError[] }> {
  const { company } = results;
  const { name, language, deadlines } = options;
  const newest = days.at(-1)?.date ?? '';
  const present = new Set(await listReviews(site, company));
  const { reviews: before = [] } = present.size > 0 ? await readLabel(site, company) : {};
  const builtReviews: BuiltReview[] = [];
  const damaged: DamagedDayError[] = [];
  const withheld = stampOf(versions.withheld);
  const months = [...new Set([...present, ...days.map(({ date }) => monthOf(date))])]
    .filter((month) => month < monthOf(newest))
    .sort();
  for (const month of months) {
    const own = days.map(({ date }) => date).filter((date) => monthOf(date) === month);
    const stamp = stampOf([
      own.map((date) => versions.byDate.get(date)),
      withheld,
      name,
      language,
      deadlines,
    ]);
    const wanted = { month, days: own.length, withheld, stamp };
    const built = before.find((each) => each.month === month);
    const key = reviewKey(company, month);
    if (
      present.has(month) &&
      built?.withheld !== withheld &&
      (await namesAny(site, key, versions.withheld))
    ) {
      await site.remove([key]);
      present.delete(month);
    }
    const hasLostDays = own.length === 0 || (built?.days ?? 0) > own.length;
    if (present.has(month) && (hasLostDays || built?.stamp === stamp)) {
      builtReviews.push({ ...wanted, ...built, withheld });
      continue;
    }
    if (own.length === 0) continue;
    const reading = await orError(readReview(results, month, { today: newest, deadlines }), DamagedDayError);
    damaged.push(...(reading instanceof DamagedDayError ? [reading] : reading.damaged));
    if (reading instanceof DamagedDayError) continue;
    await saveReview(site, reading, options);
    present.add(month);
    // Damage that is mended changes no record, so such a month is tried again.
    builtReviews.push(reading.damaged.length > 0 ? { ...wanted, stamp: '' } : wanted);
  }
  return { reviews: months.filter((month) => present.has(month)), builtReviews, damaged };
}

async function namesAny(site: ObjectStore, key: string, withheld: readonly string[]): Promise<boolean> {
  if (withheld.length === 0) return false;
  const ids = (await readEmbeddedData(site, key)).match(/(?<=")\d{12}(?=")/g);
  return ids?.some(isWithheldBy(withheld)) ?? false;
}

/** Returns where it was written. */
export function saveReview(
  site: ObjectStore,
  { review, trend, titles }: MonthReading,
  options: ReviewsOptions,
  key = reviewKey(review.company_id, review.month),
): Promise<string> {
  return savePage(site, { kind: 'review', name: options.name, review, titles, days: trend }, options, key);
}

/** The months that have a review in the site. */
export async function listReviews(site: ObjectStore, company: CompanyId): Promise<Month[]> {
  return (await site.list(reviewsFolder(company))).flatMap(({ key }) => {
    const month = /\d{4}-\d\d(?=\.html$)/.exec(key)?.[0];
    return month !== undefined && key === reviewKey(company, month) ? month : [];
  });
}

export async function removeReviews(site: ObjectStore, company: CompanyId): Promise<void> {
  await site.remove((await listReviews(site, company)).map((month) => reviewKey(company, month)));
}
