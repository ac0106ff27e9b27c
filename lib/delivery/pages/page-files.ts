import type { CompanyId } from '../../companies/company-id.js';
import { type Language, LANGUAGES } from '../../companies/languages.js';
import type { Month } from '../../days.js';
import { ifFound, UsageError } from '../../errors.js';
import { reviewPath, REVIEWS_FOLDER } from '../../figures/review/review-path.js';
import { startOfStream } from '../../storage/content/streams.js';
import type { ObjectStore } from '../../storage/object-store.js';

/** A company's page, or without a company the index. */
export function pageKey(company?: CompanyId): string {
  return company === undefined ? 'index.html' : `${company}/index.html`;
}

export function reviewKey(company: CompanyId, month: Month): string {
  return `${company}/${reviewPath(month)}`;
}

export function reviewsFolder(company: string): string {
  return `${company}/${REVIEWS_FOLDER}`;
}

export function reviewTitle(company: CompanyId, month: Month, name?: string): string {
  return [name, company, month, 'hubscore'].filter(Boolean).join(' · ');
}

export function pageTitle(company?: CompanyId, name?: string): string {
  return [name, company, 'hubscore'].filter(Boolean).join(' · ');
}

/** Refuses unless the page's place is free, or holds an earlier build of that same page. */
export async function assertOwnPage(out: ObjectStore, company?: CompanyId): Promise<void> {
  const key = pageKey(company);
  const title = await titleOf(out, key);
  if (title === undefined) return;
  if (title === pageTitle(company) || (company && title.endsWith(` · ${pageTitle(company)}`))) return;
  const page = company === undefined ? 'index' : `page for ${company}`;
  throw new UsageError(
    `${out.url(key)} exists and is not hubscore's ${page}; choose another folder, or move that file. hubscore dashboard and score replace it if given --force`,
  );
}

/** Refuses unless the place is free, or holds a review of that company. */
export async function assertOwnReview(out: ObjectStore, key: string, company: CompanyId): Promise<void> {
  const title = await titleOf(out, key);
  if (
    title === undefined ||
    new RegExp(`(^| · )${reviewTitle(company, String.raw`\d{4}-\d\d`)}$`).test(title)
  )
    return;
  throw new UsageError(
    `${out.url(key)} exists and is not hubscore's review of ${company}; give --force to replace it`,
  );
}

/** Undefined if there is no such file, and empty if it is not hubscore's. */
async function titleOf(out: ObjectStore, key: string): Promise<string | undefined> {
  const start = await ifFound(startOfStream(out.read(key), 4096));
  if (start === undefined) return undefined;
  return /<title>([^<]*)<\/title><link rel="icon" href="data:,"/.exec(start)?.[1] ?? '';
}

/** The language that a page was built to open in, if it was given one. */
export async function languageOfPage(site: ObjectStore, company: CompanyId): Promise<Language | undefined> {
  const start = await startOfStream(site.read(pageKey(company)), 256);
  return LANGUAGES.find((language) => start.includes(`data-language="${language}"`));
}
