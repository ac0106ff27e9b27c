import pMap from 'p-map';
import { methodDifference } from '../../changes/comparable.js';
import { compareText } from '../../collections.js';
import type { CompanyId } from '../../companies/company-id.js';
import { waitForAll } from '../../concurrency.js';
import { addDays, type Day } from '../../days.js';
import { InputError, orDamage } from '../../errors.js';
import { RowPacker } from '../../figures/packed-rows.js';
import type { CompanyData, DayData, PackedRows } from '../../figures/page-data.js';
import { listDays, type ListedDay } from '../../results/days/list.js';
import { filterListing, listingWarnings } from '../../results/days/listing-warnings.js';
import { type PublishedDay, withDay } from '../../results/days/parts.js';
import { hasResources } from '../../results/days/read-resources.js';
import { readAccountTallies, readCompanyTally, readControlBatches } from '../../results/days/read.js';
import { ASSUMED_RECORD } from '../../results/days/record.js';
import { gapsOf } from '../../results/gaps.js';
import { checkWholeDay } from '../../results/legacy/check-totals.js';
import type { Deadlines } from '../../scoring/deadlines.js';
import { RULE_SETS } from '../../scoring/rules.js';
import { sumOf } from '../../scoring/tally.js';
import type { ObjectStore } from '../../storage/object-store.js';
import { readResourceData } from './resource-data.js';

const DAYS_OF_TREND = 365;
const DAYS_AT_ONCE = 16;

export interface CompanyReading {
  /** Undefined if the company has no sound day. */
  readonly data: CompanyData | undefined;
  readonly damaged: readonly { readonly date: Day; readonly error: string }[];
  readonly warnings: readonly string[];
}

/** Everything that a company's page shows, from its published files. A damaged day is left out. */
export async function readCompanyData(
  store: ObjectStore,
  company: CompanyId,
  deadlines?: Partial<Deadlines>,
): Promise<CompanyReading> {
  const all = await listDays(store, company);
  const newest = all.days.at(-1)?.date;
  const listing = filterListing(
    all,
    ({ date }) => newest === undefined || date > addDays(newest, -DAYS_OF_TREND),
  );
  const listed = [...listing.days];
  const warnings = listingWarnings(store, listing);
  const damaged: { date: Day; error: string }[] = [];
  const read = async <T>(
    day: ListedDay,
    how: (store: ObjectStore, day: PublishedDay) => Promise<T>,
  ): Promise<T[]> => {
    const result = await orDamage(withDay(store, day, (opened) => how(store, opened)));
    if (!(result instanceof InputError)) return [result];
    damaged.push({ date: day.date, error: result.message });
    return [];
  };

  const detailed: DetailedDay[] = [];
  while (detailed.length < 2 && listed.length > 0) {
    const newestLeft = listed.splice(detailed.length - 2).reverse();
    detailed.push(...(await waitForAll(newestLeft.map((day) => read(day, readDetails)))).flat());
  }
  const older = await pMap(listed, (day) => read(day, readOlderDay), { concurrency: DAYS_AT_ONCE });
  damaged.sort((left, right) => compareText(left.date, right.date));

  const [last, previous] = detailed;
  if (last === undefined) return { data: undefined, damaged, warnings };
  const compared = previous && !methodDifference(previous.day.record, last.day.record) ? previous : undefined;
  const data: CompanyData = {
    kind: 'company',
    company,
    days: [...older.flat(), ...detailed.map(({ figures }) => figures).reverse()],
    rows: last.rows,
    earlierRows: compared?.rows ?? null,
    resources: hasResources(last.day)
      ? await readResourceData(store, last.day, compared?.day, deadlines)
      : null,
    caveats: last.day.record.caveats,
    hasSeverities: last.day.record.has_controls_table ?? (last.rows === null || ratesAnyPass(last.rows)),
    // Old days may be deleted on purpose, but hardly the newest.
    damagedDays: [...damaged, ...listing.deleted.filter(({ date }) => date > last.figures.date)]
      .map(({ date }) => date)
      .sort(),
  };
  return { data, damaged, warnings };
}

interface DetailedDay {
  readonly day: PublishedDay;
  readonly figures: DayData;
  readonly rows: PackedRows | null;
}

/** Only the last two days are shown control by control. */
async function readDetails(store: ObjectStore, day: PublishedDay): Promise<DetailedDay> {
  await checkWholeDay(store, day);
  const [rows, figures, gaps] = await waitForAll([
    day.tables.has('control_status') ? readPackedRows(store, day) : null,
    readFigures(store, day),
    gapsOf(store, day),
  ]);
  return { day, figures: { ...figures, gaps }, rows };
}

export async function readPackedRows(store: ObjectStore, day: PublishedDay): Promise<PackedRows> {
  const packer = new RowPacker();
  for await (const rows of readControlBatches(store, day)) packer.add(rows);
  return packer.packed;
}

async function readOlderDay(store: ObjectStore, day: PublishedDay): Promise<DayData> {
  // Its rules are only assumed, and the other tables show whether rightly.
  if (day.record === ASSUMED_RECORD && day.tables.has('control_status')) await checkWholeDay(store, day);
  return readFigures(store, day);
}

async function readFigures(store: ObjectStore, day: PublishedDay): Promise<DayData> {
  const { rules, window_days, gaps } = day.record;
  const accounts = await readAccountTallies(store, day);
  // Control rows add up, which spares an older day a second table.
  const addsUp = RULE_SETS[rules].overallTotal === 'controlRows';
  return {
    date: day.date,
    rules,
    window_days,
    tally: addsUp ? sumOf(accounts.values()) : await readCompanyTally(store, day),
    accounts: [...accounts].map(([id, { total, passed }]) => [id, total, passed]),
    gaps,
  };
}

/** For a day whose record does not say: only a controls table gives a passed control a severity. */
function ratesAnyPass({ controls, results, places }: PackedRows): boolean {
  return places.some((place) =>
    place.controls.some(
      (control, row) =>
        controls[control]?.[2] !== 'unclassified' && results[place.results[row] ?? -1]?.[0] === 'PASSED',
    ),
  );
}
