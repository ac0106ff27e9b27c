import { COMPANY_PATTERN, type CompanyId, isCompanyId } from '../companies/company-id.js';
import { pageKey, reviewKey } from '../delivery/pages/page-files.js';
import { REVIEWS_FOLDER } from '../figures/review/review-path.js';

/** The portal's own paths, from its base URL. Operators register the callback with their provider. */
export const PATHS = {
  signIn: 'auth/sign-in',
  callback: 'auth/callback',
  signOut: 'auth/sign-out',
  signedOut: 'auth/signed-out',
  health: 'health',
} as const;

const COMPANY_PATH = new RegExp(
  String.raw`^(${COMPANY_PATTERN})(?:/|/index\.html|/${REVIEWS_FOLDER}(\d{4}-\d\d)\.html)?$`,
);

export interface Page {
  /** In the site, and from the base URL. It is built from checked parts, and is never the path that was asked for. */
  readonly key: string;
  /** The index has none. */
  readonly company?: CompanyId;
}

/** `path` is from the base URL. */
export function pageAt(path: string): Page | undefined {
  if (path === pageKey()) return { key: pageKey() };
  const [, company = '', month] = COMPANY_PATH.exec(path) ?? [];
  if (!isCompanyId(company)) return undefined;
  return { company, key: month === undefined ? pageKey(company) : reviewKey(company, month) };
}
