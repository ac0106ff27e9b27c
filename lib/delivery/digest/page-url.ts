import { z } from 'zod';
import type { Month } from '../../days.js';
import { fragmentOf } from '../../figures/address.js';
import { reviewPath } from '../../figures/review/review-path.js';
import type { DigestScope } from './digest.js';

const COMPANY_MARK = '{company_id}';

/** Without the company in it, every customer would be sent to one page. */
export const pageUrlSchema = z
  .string()
  .max(1_000)
  .refine(
    (text) =>
      /^https?:\/\/[^\s<>|]+$/.test(text) &&
      text.includes(COMPANY_MARK) &&
      URL.canParse(pageUrlOf(text, 'a')),
    `write it as https://scores.example.com/${COMPANY_MARK}/index.html`,
  );

/** The pattern for a server that has the site at `baseUrl`, which ends in a slash. */
export function pageUrlUnder(baseUrl: string): string {
  return `${baseUrl}${COMPANY_MARK}/index.html`;
}

/** With a scope that is one team or one account, the page opens filtered to it. */
export function pageUrlOf(pattern: string, company: string, scope?: DigestScope): string {
  const url = pattern.replaceAll(COMPANY_MARK, company);
  const { team, accounts: [account, ...others] = [] } = scope ?? {};
  if (account === undefined || url.includes('#')) return url;
  if (team) return url + fragmentOf({ team });
  return others.length === 0 ? url + fragmentOf({ account }) : url;
}

/** Beside the page, if that is in a folder of the company's own. Otherwise the page, which links to it. */
export function reviewUrlOf(pattern: string, company: string, month: Month): string {
  const page = new URL(pageUrlOf(pattern, company));
  if (page.pathname.endsWith(`/${company}`)) page.pathname += '/';
  const review = new URL(reviewPath(month), page);
  return review.href.includes(company) ? review.href : pageUrlOf(pattern, company);
}
