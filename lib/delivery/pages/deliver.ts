import { pMapIterable } from 'p-map';
import { type CompanyList, NO_COMPANIES } from '../../companies/companies-file.js';
import { type CompanyId, isRealCompany } from '../../companies/company-id.js';
import { waitForAll } from '../../concurrency.js';
import { addDays, type Day } from '../../days.js';
import { InputError, UsageError } from '../../errors.js';
import type { PageSummary } from '../../figures/page-data.js';
import { DailyResults } from '../../results/company-index/daily-results.js';
import { listPublishedCompanies } from '../../results/days/list.js';
import { listDebts, readDebtNote, settle } from '../../results/debts.js';
import type { DeliveryStatus } from '../../results/reports/delivery.js';
import { lastOutcomes } from '../../results/reports/last-outcomes.js';
import type { Report } from '../../results/reports/report.js';
import type { ObjectStore } from '../../storage/object-store.js';
import type { CompanyCall, Destination, ReportCall } from '../call.js';
import { writeCompanyPage } from './build.js';
import { savePage } from './html.js';
import { IndexBuilder } from './index-builder.js';
import { assertOwnPage, pageKey } from './page-files.js';
import { NO_PAGE, readLabel } from './page-summary.js';
import { removeReviews } from './reviews.js';
import { readSummary, saveSummary } from './saved-summary.js';

const PAGES_AT_ONCE = 32;
/** On AWS, results expire after a year. */
const DAYS_SURELY_KEPT = 300;

/** Rebuilds a company's page after a run. An older day that is damaged is named on the page, and fails nothing. */
export async function deliverPage(
  call: CompanyCall,
  { site, today }: Destination<'pages'>,
): Promise<DeliveryStatus> {
  const { company, debts } = call;
  const dates = debts.map(({ date }) => date);
  const { companies } = await call.companies();
  const results = new DailyResults(call.store, company);
  const notes = debts.filter(({ isBackfill }) => isBackfill).map((debt) => readDebtNote(call.store, debt));
  const isWithdrawn = (await waitForAll(notes)).some(({ is_withdrawn }) => is_withdrawn);
  await waitForAll([
    assertOwnPage(site, company),
    // A withdrawal means the page to lose the days that the results no longer have.
    isWithdrawn || assertSameResults(results, site, dates.at(-1) ?? call.run.date),
  ]);
  if (isWithdrawn) await removeReviews(site, company);
  const { url, failed, summary } = await writeCompanyPage(results, site, { companies, today });
  const warnings = await saveSummary(results, summary, call.run.id);
  const damage = failed.find((each) => each.date === call.run.date && dates.includes(each.date));
  if (damage || (url === undefined && !isWithdrawn))
    throw new InputError(damage?.error ?? `${company} has no sound day to show`);
  if (url === undefined) await site.remove([pageKey(company)]);
  await settle(call.store, debts);
  return {
    status: 'delivered',
    detail: [url ?? 'Removed, since a withdrawal left no day to show', ...warnings].join('. '),
  };
}

/** A trial run into other results must not replace a customer's page, and its year, with one day. */
async function assertSameResults(results: DailyResults, site: ObjectStore, date: Day): Promise<void> {
  const { company, store } = results;
  const [label, { all }] = await waitForAll([readLabel(site, company), results.list()]);
  const dates = label.days.map((day) => day.date).filter((each) => each !== date);
  const shown = dates.at(-1);
  if (shown === undefined || shown < addDays(date, -DAYS_SURELY_KEPT)) return;
  const known = dates.filter((each) => all.some((day) => day.date === each));
  // Its last day may have been deleted on purpose.
  if (known.includes(shown) || known.length > dates.length / 2) return;
  throw new UsageError(
    `${site.url(pageKey(company))} shows ${shown}, which ${store.url('')} does not have, so it was built from other results. Choose another site, or replace it with hubscore dashboard`,
  );
}

export async function deliverIndex(
  call: ReportCall,
  destination: Destination<'pages'>,
): Promise<DeliveryStatus> {
  // Without the file, each company's summary has the name.
  const { companies: listed } = await call.companies().catch(() => NO_COMPANIES);
  return {
    status: 'delivered',
    detail: await rebuildIndex(call.store, destination, { listed, report: call.report }),
  };
}

interface IndexOptions {
  readonly listed?: CompanyList['companies'];
  /** Of a run that has not saved it yet. */
  readonly report?: Report;
  readonly without?: CompanyId;
}

/** From the summary in each company's index. Returns where it was written. */
export async function rebuildIndex(
  results: ObjectStore,
  { site, today }: Destination<'pages'>,
  { listed, report, without }: IndexOptions = {},
): Promise<string> {
  const [, folders, published, debts] = await waitForAll([
    assertOwnPage(site),
    site.folders(''),
    listPublishedCompanies(results),
    listDebts(results),
  ]);
  const ran = report
    ? [...report.succeeded, ...report.skipped, ...report.failed].map(({ company_id }) => company_id)
    : [];
  const known = [...new Set([...published, ...folders.filter(isRealCompany), ...ran])];
  const { outcomes, damaged } = await lastOutcomes(results, report && { report, companies: known });
  const companies = [...new Set([...known, ...(listed?.keys() ?? []), ...(report ? [] : outcomes.keys())])]
    .filter((id) => id !== without)
    .sort();
  const index = new IndexBuilder(debts);
  const inSite = new Set(folders);
  const read = async (id: CompanyId): Promise<[CompanyId, PageSummary]> => [
    id,
    inSite.has(id) ? await readSummary(new DailyResults(results, id), site, report?.run_id) : NO_PAGE,
  ];
  for await (const [id, summary] of pMapIterable(companies, read, { concurrency: PAGES_AT_ONCE }))
    index.add(id, summary, outcomes.get(id), listed?.get(id)?.name);
  return savePage(site, index.finish(damaged.length), { today });
}
