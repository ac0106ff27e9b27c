import pMap from 'p-map';
import { compareText } from '../../collections.js';
import type { CompanyList } from '../../companies/companies-file.js';
import type { CompanyId } from '../../companies/company-id.js';
import type { Day } from '../../days.js';
import { InputError, messageOf } from '../../errors.js';
import type { PageSummary } from '../../figures/page-data.js';
import { CompanyResults } from '../../results/company-results.js';
import { listPublishedCompanies } from '../../results/days/list.js';
import { listDebts } from '../../results/debts.js';
import { describeFolder } from '../../results/describe-folder.js';
import { lastOutcomes } from '../../results/reports/last-outcomes.js';
import type { Deadlines } from '../../scoring/deadlines.js';
import type { ObjectStore } from '../../storage/object-store.js';
import { shortList } from '../../wording.js';
import { readCompanyData } from './company-data.js';
import { type PageOptions, savePage } from './html.js';
import { IndexBuilder } from './index-builder.js';
import { assertOwnPage } from './page-files.js';
import { NO_PAGE, summaryOf } from './page-summary.js';
import { renewReviews } from './reviews.js';

const CHECKS_AT_ONCE = 16;

export interface CompanyPageOptions extends PageOptions {
  /** A company's own language comes before `language`. */
  readonly companies?: CompanyList['companies'];
  /** In place of those that each day was published with. */
  readonly deadlines?: Partial<Deadlines>;
}

export interface SiteOptions extends CompanyPageOptions {
  /** Whether to replace files that are not hubscore's pages. */
  readonly force?: boolean;
  readonly onProgress?: (done: number, total: number) => void;
}

/** With a date, only that day was left out. Without, the company's page was not built. */
interface Failure {
  readonly company_id: CompanyId;
  readonly date?: Day;
  readonly error: string;
}

export interface Site {
  readonly index: string;
  readonly pages: readonly string[];
  readonly failed: readonly Failure[];
  readonly damaged_reports: readonly string[];
  readonly warnings: readonly string[];
}

/** Writes every company's page, and the operator's index. A damaged day or report holds back nothing else. */
export async function buildDashboard(
  results: ObjectStore,
  out: ObjectStore,
  options: SiteOptions,
): Promise<Site> {
  const { outcomes, damaged } = await lastOutcomes(results);
  const companies = [...new Set([...(await listPublishedCompanies(results)), ...outcomes.keys()])].sort();
  if (!options.force) {
    await pMap([undefined, ...companies], (company) => assertOwnPage(out, company), {
      concurrency: CHECKS_AT_ONCE,
    });
  }

  const built: Omit<CompanyPage, 'summary'>[] = [];
  const index = new IndexBuilder(await listDebts(results));
  for (const company of companies) {
    let outcome = outcomes.get(company);
    const { summary, ...page } = await writeCompanyPage(
      new CompanyResults(results, company),
      out,
      options,
    ).catch((error: unknown): CompanyPage => {
      outcome = { date: outcome?.date ?? '', status: 'failed', detail: messageOf(error) };
      return { summary: NO_PAGE, failed: [{ company_id: company, error: outcome.detail }], warnings: [] };
    });
    built.push(page);
    index.add(company, summary, outcome, options.companies?.get(company)?.name);
    options.onProgress?.(built.length, companies.length);
  }

  const pages = built.flatMap(({ url }) => url ?? []);
  const failed = built.flatMap((page) => page.failed);
  const warnings = built.flatMap((page) => page.warnings);
  if (pages.length + failed.length === 0) {
    const nothing = `${results.url('')} holds no published results`;
    if (outcomes.size === 0)
      throw new InputError(
        [nothing, await describeFolder(results), ...warnings.slice(0, 1), ...damaged.slice(0, 1)].join('. '),
      );
    const found = [...outcomes].map(
      ([company, { status, date, detail }]) => `${company} (${status} for ${date}: ${detail})`,
    );
    warnings.push(`${nothing}, only reports of ${shortList(found, 3)}`);
  }
  const unknown = [...(options.companies?.keys() ?? [])].filter((id) => !companies.includes(id));
  for (const id of unknown) index.add(id, NO_PAGE, undefined, options.companies?.get(id)?.name);
  if (unknown.length > 0)
    warnings.push(`The companies file lists ${shortList(unknown)}, of which there are no results`);
  const url = await savePage(out, index.finish(damaged.length), options);
  return { index: url, pages, failed, damaged_reports: damaged, warnings };
}

interface CompanyPage {
  /** Undefined if the company has no undamaged day. */
  readonly url?: string;
  readonly summary: PageSummary;
  readonly failed: readonly Failure[];
  readonly warnings: readonly string[];
}

/** The reviews come first, so that the page links only to those that are there. */
export async function writeCompanyPage(
  results: CompanyResults,
  out: ObjectStore,
  options: CompanyPageOptions,
): Promise<CompanyPage> {
  const { company } = results;
  const { data: read, versions, warnings, ...reading } = await readCompanyData(results, options.deadlines);
  const { name, language = options.language } = options.companies?.get(company) ?? {};
  const own = { ...options, name, language };
  const renewed = read && versions && (await renewReviews(results, out, read, versions, own));
  // A review reads more of an older day than the page does.
  const damaged = [
    ...new Map([...(renewed?.damaged ?? []), ...reading.damaged].map((each) => [each.date, each])).values(),
  ].sort((left, right) => compareText(left.date, right.date));
  const data = read &&
    renewed && {
      ...read,
      name,
      reviews: renewed.reviews,
      builtReviews: renewed.builtReviews,
      damagedDays: [...new Set([...read.damagedDays, ...damaged.map(({ date }) => date)])].sort(),
    };
  return {
    url: data && (await savePage(out, data, own)),
    summary: summaryOf(data, damaged),
    failed: damaged.map(({ date, message }) => ({ company_id: company, date, error: message })),
    warnings,
  };
}
