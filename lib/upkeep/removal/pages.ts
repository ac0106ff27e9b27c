import { writeCompanyPage } from '../../delivery/pages/build.js';
import { rebuildIndex } from '../../delivery/pages/deliver.js';
import {
  assertOwnPage,
  languageOfPage,
  pageKey,
  reviewKey,
  reviewsFolder,
} from '../../delivery/pages/page-files.js';
import { readLabel } from '../../delivery/pages/page-summary.js';
import { listReviews, removeReviews } from '../../delivery/pages/reviews.js';
import { orError, UsageError } from '../../errors.js';
import { CompanyResults } from '../../results/company-results.js';
import { debtsFolder, listDebts, settle } from '../../results/debts.js';
import type { ObjectStore } from '../../storage/object-store.js';
import type { Places } from './places.js';

/** The site, and the results, among which `hubscore score` leaves a page. */
export function sitesOf({ site, out }: Places): ObjectStore[] {
  return site && site.url('') !== out.url('') ? [site, out] : [out];
}

/** Whether hubscore's page of the company is there, or with null its index. Somebody else's file in that place is not. */
export async function hasPage(site: ObjectStore, company: Places['company'] | null): Promise<boolean> {
  if (!(await site.stat(pageKey(company ?? undefined)))) return false;
  return !((await orError(assertOwnPage(site, company ?? undefined), UsageError)) instanceof UsageError);
}

/** The keys of the company's page and reviews. */
export async function ownPages(site: ObjectStore, company: Places['company']): Promise<string[]> {
  const reviews = (await listReviews(site, company)).map((month) => reviewKey(company, month));
  return [...((await hasPage(site, company)) ? [pageKey(company)] : []), ...reviews];
}

/** Builds the company's page again, under its name and in its language, or deletes it if it has no day. */
export async function renewPages(places: Places, isForgotten: boolean): Promise<void> {
  const { company, out, today } = places;
  for (const site of sitesOf(places)) {
    // A review of days that are gone cannot be made again, and may name what was withdrawn.
    await removeReviews(site, company);
    if (await hasPage(site, company)) {
      const row = {
        name: (await readLabel(site, company)).name,
        language: await languageOfPage(site, company),
      };
      const page = isForgotten
        ? undefined
        : await writeCompanyPage(new CompanyResults(out, company), site, {
            today,
            companies: new Map([[company, row]]),
          });
      if (page?.url === undefined) await site.remove([pageKey(company)]);
    }
    await site.purge(pageKey(company));
    await site.purge(reviewsFolder(company));
  }
}

/** It shows what is owed, so it comes after all that pays a debt. */
export async function renewIndex(places: Places, isForgotten: boolean): Promise<void> {
  const { company, out, today } = places;
  for (const site of sitesOf(places)) {
    if (!(await hasPage(site, null))) continue;
    await rebuildIndex(out, { site, today }, { without: isForgotten ? company : undefined });
    await site.purge(pageKey());
  }
  if (places.site && !isForgotten) await settle(out, await listDebts(out, debtsFolder(null, 'index')));
}
