import { comparedDay } from '../../changes/comparable.js';
import { accountTeams } from '../../companies/accounts.js';
import { waitForAll } from '../../concurrency.js';
import { addDays, type Day } from '../../days.js';
import { Histogram } from '../../figures/histogram.js';
import type { CompanyData, DayData, PackedRows } from '../../figures/page-data.js';
import { gatherResources } from '../../figures/resource-data.js';
import { TitleFinder, titlesIn } from '../../figures/titles.js';
import { readChanges } from '../../results/changes.js';
import type { CompanyResults } from '../../results/company-results.js';
import { DamagedDayError } from '../../results/days/damage.js';
import { type DayFigures, readFigures } from '../../results/days/figures.js';
import { listingWarnings } from '../../results/days/listing-warnings.js';
import type { PublishedDay } from '../../results/days/published-day.js';
import { accountsIn } from '../../results/days/record-accounts.js';
import type { Deadlines } from '../../scoring/deadlines.js';
import type { ControlDescription } from '../../scoring/requirements.js';
import type { DayVersions } from './reviews.js';

const DAYS_OF_TREND = 365;
const DAYS_OF_FIXES = 30;

export interface CompanyReading {
  /** Undefined if the company has no undamaged day. */
  readonly data?: CompanyData;
  readonly versions?: DayVersions;
  /** Oldest first. */
  readonly damaged: readonly DamagedDayError[];
  readonly warnings: readonly string[];
}

/** Everything that a company's page shows, from its published files. A damaged day is left out. */
export async function readCompanyData(
  results: CompanyResults,
  deadlines?: Partial<Deadlines>,
): Promise<CompanyReading> {
  const newest = (await results.list()).days.at(-1)?.date;
  const first = newest && addDays(newest, 1 - DAYS_OF_TREND);
  const listing = await results.list({ first });
  const warnings = listingWarnings(results.store, listing);
  const damaged: DamagedDayError[] = [];
  const readDayBefore = async (date: Day, shownWith?: PublishedDay): Promise<DetailedDay | undefined> => {
    const before = await results.dayBefore(date, (day) => readDetails(day, shownWith), first);
    damaged.unshift(...before.damaged.toReversed());
    return before.found;
  };
  const last = newest === undefined ? undefined : await readDayBefore(addDays(newest, 1));
  if (last === undefined) return { damaged, warnings };
  const previous = await readDayBefore(last.day.date, last.day);
  const older = await results.readTrend(
    listing.days.filter(({ date }) => previous && date < previous.day.date),
  );
  damaged.unshift(...older.filter((each) => each instanceof DamagedDayError));

  const { day, rows } = last;
  const compared = comparedDay([previous?.day, day]) && previous;
  const names = [compared?.day, day].flatMap((each) => each?.record.resources?.account_names ?? []);
  const read = [...older, previous?.figures, last.figures].flatMap((each) =>
    each === undefined || each instanceof DamagedDayError ? [] : each,
  );
  const fixes = read
    .filter(({ date }) => date > addDays(day.date, -DAYS_OF_FIXES))
    .flatMap((each) => each.fixes);
  const gathered = day.hasResources
    ? await gatherResources(
        day.readResources(),
        await readChanges(results, compared?.day, day),
        day.ageing(deadlines),
      )
    : undefined;
  const data: CompanyData = {
    kind: 'company',
    company: results.company,
    days: read.map((each) => withoutAccounts(each, day.withholds)),
    rows,
    earlierRows: compared?.rows ?? null,
    resources: gathered
      ? {
          ...gathered.resources,
          accountNames: [...new Map(names)].filter(([id]) => !day.withholds(id)),
          isFollowed: day.tables.has('failure_changes'),
        }
      : null,
    requirements: day.hasRequirements
      ? {
          controls: last.controls.map(({ control_id, checks }) => ({ control_id, checks })),
          places: (day.record.coverage ?? []).map(([account, region]) => [account, region]),
        }
      : null,
    titles: new TitleFinder(
      titlesIn(last.controls),
      gathered?.titles ?? [],
      titlesIn(compared?.controls ?? []),
    ).titles,
    teams: [...accountTeams(accountsIn(day.record))],
    caveats: day.record.caveats,
    hasSeverities: day.hasSeverities(rows),
    // Old days may be deleted on purpose, but hardly the newest.
    damagedDays: [...damaged, ...listing.deleted.filter(({ date }) => date > day.date)]
      .map(({ date }) => date)
      .sort(),
    daysToFix: new Histogram(fixes).percentile(50),
    reviews: [],
    builtReviews: [],
  };
  const byDate = new Map(read.map(({ date, stamp }) => [date, stamp]));
  return { data, versions: { byDate, withheld: day.record.accounts?.withheld ?? [] }, damaged, warnings };
}

function withoutAccounts(figures: DayData, isWithheld: (account: string) => boolean): DayData {
  const { date, rules, window_days, tally } = figures;
  const accounts = figures.accounts.filter(([id]) => !isWithheld(id));
  const gaps = figures.gaps.filter(({ account_id }) => !isWithheld(account_id));
  return { date, rules, window_days, tally, accounts, gaps };
}

interface DetailedDay {
  readonly day: PublishedDay;
  readonly figures: DayFigures;
  readonly rows: PackedRows | null;
  readonly controls: readonly ControlDescription[];
}

/** Only the last two days are shown control by control. */
async function readDetails(day: PublishedDay, shownWith?: PublishedDay): Promise<DetailedDay> {
  const [rows, figures, gaps, controls] = await waitForAll([
    day.readPackedControls(shownWith),
    readFigures(day),
    day.readGaps(),
    day.readDescriptions(),
  ]);
  return { day, figures: { ...figures, gaps }, rows, controls };
}
