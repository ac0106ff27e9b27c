import { InputError, messageOf } from '../../errors.js';
import type { CompanyId } from '../../findings/company-id.js';
import { listPublishedCompanies } from '../../results/days/list.js';
import { lastOutcomes } from '../../results/reports/last-outcomes.js';
import type { ObjectStore } from '../../storage/object-store.js';
import { readCompanyData } from './company-data.js';
import { dayTally } from './figures.js';
import { renderPage } from './html.js';
import type { IndexEntry, Language } from './page-data.js';

const DAYS_IN_INDEX = 30;

export interface Site {
  readonly index: string;
  readonly pages: readonly string[];
  readonly failed: readonly { company_id: CompanyId; error: string }[];
}

/** Writes every company's page, and the operator's index. One company's damaged files stop no other page. */
export async function buildDashboard(
  results: ObjectStore,
  out: ObjectStore,
  language?: Language,
  onProgress?: (done: number, total: number) => void,
): Promise<Site> {
  const outcomes = await lastOutcomes(results);
  const companies = [...new Set([...(await listPublishedCompanies(results)), ...outcomes.keys()])].sort();
  if (companies.length === 0) throw new InputError(`${results.url('')} holds no published results`);

  const entries: IndexEntry[] = [];
  const pages: string[] = [];
  const failed: { company_id: CompanyId; error: string }[] = [];
  for (const company of companies) {
    const outcome = outcomes.get(company) ?? null;
    try {
      const { page, days } = await writeCompanyPage(results, out, company, language);
      if (page !== undefined) pages.push(page);
      entries.push({ company, days, outcome });
    } catch (error) {
      failed.push({ company_id: company, error: messageOf(error) });
      entries.push({
        company,
        days: [],
        outcome: { date: outcome?.date ?? '', status: 'failed', detail: messageOf(error) },
      });
    }
    onProgress?.(entries.length, companies.length);
  }
  await out.write('index.html', await renderPage({ kind: 'index', companies: entries }, language));
  return { index: out.url('index.html'), pages, failed };
}

/** Returns the page's URL, unless the company has nothing published, and its recent days for the index. */
export async function writeCompanyPage(
  results: ObjectStore,
  out: ObjectStore,
  company: CompanyId,
  language?: Language,
): Promise<{ page?: string; days: IndexEntry['days'] }> {
  const data = await readCompanyData(results, company);
  if (data === undefined) return { days: [] };
  const key = `${company}/index.html`;
  await out.write(key, await renderPage(data, language));
  const days = data.days
    .slice(-DAYS_IN_INDEX)
    .map((day) => ({ date: day.date, rules: day.rules, tally: dayTally(day) }));
  return { page: out.url(key), days };
}
