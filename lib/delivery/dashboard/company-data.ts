import pMap from 'p-map';
import { addDays } from '../../days.js';
import type { CompanyId } from '../../findings/company-id.js';
import { listDays, type PublishedDay } from '../../results/days/list.js';
import { readAccountTallies, readTable } from '../../results/days/read.js';
import { recordedRules } from '../../results/days/record.js';
import { controlRowSchema } from '../../scoring/schemas.js';
import type { ObjectStore } from '../../storage/object-store.js';
import { packRows } from './packed-rows.js';
import type { CompanyData, DayData, PackedRows } from './page-data.js';

const DAYS_OF_TREND = 365;
const DAYS_AT_ONCE = 16;

/** Everything that a company's page shows, from its published files. Undefined if it has none. */
export async function readCompanyData(
  store: ObjectStore,
  company: CompanyId,
): Promise<CompanyData | undefined> {
  const finished = (await listDays(store, company)).filter(({ tables }) => tables.account_compliance_summary);
  const newest = finished.at(-1);
  if (newest === undefined) return undefined;
  const published = finished.filter(({ date }) => date > addDays(newest.date, -DAYS_OF_TREND));
  const days = await pMap(published, (day) => readDay(store, day), { concurrency: DAYS_AT_ONCE });
  const isComparable = days.at(-2)?.rules === days.at(-1)?.rules;
  return {
    kind: 'company',
    company,
    days,
    rows: await readRows(store, newest),
    earlierRows: isComparable ? await readRows(store, published.at(-2)) : null,
  };
}

async function readDay(store: ObjectStore, day: PublishedDay): Promise<DayData> {
  const rules = await recordedRules(store, day);
  const tallies = await readAccountTallies(store, day);
  return {
    date: day.date,
    rules,
    accounts: [...tallies].map(([id, { total, passed }]) => [id, total, passed]),
  };
}

async function readRows(store: ObjectStore, day: PublishedDay | undefined): Promise<PackedRows | null> {
  return day?.tables.control_status
    ? packRows(readTable(store, day, 'control_status', controlRowSchema))
    : null;
}
