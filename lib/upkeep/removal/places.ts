import type { GlueClient } from '@aws-sdk/client-glue';
import type { CompanyId } from '../../companies/company-id.js';
import type { Day } from '../../days.js';
import type { Destinations } from '../../delivery/call.js';
import { pageKey, reviewsFolder } from '../../delivery/pages/page-files.js';
import { UsageError } from '../../errors.js';
import { companyPrefixes } from '../../results/company-prefixes.js';
import type { ObjectStore } from '../../storage/object-store.js';
import { FolderStore } from '../../storage/stores/folder-store.js';
import { REPORT_FOLDERS } from './reports.js';

/** Where a company's data is, for the commands that take it away. */
export interface Places {
  readonly company: CompanyId;
  /** Undefined for a deployment with no lake of its own. */
  readonly lake: ObjectStore | undefined;
  /** Given where the lake's tables are in Glue. */
  readonly glue?: GlueClient;
  readonly out: ObjectStore;
  readonly site?: ObjectStore;
  readonly mysql?: Destinations['mysql'];
  readonly today: Day;
}

export type Links = Readonly<Record<'lake' | 'out' | 'site', string[]>>;

/** The symbolic links in all that a removal changes, or on the way there. Throws at one that is not `allowed`. */
export async function findLinks(
  { company, lake, out, site }: Places,
  allowed: (key: string) => boolean,
): Promise<Links> {
  const pages = [pageKey(company), reviewsFolder(company), pageKey()];
  return {
    lake: await linksAt(lake, [`${company}/`], allowed),
    out: await linksAt(out, [...companyPrefixes(company), ...REPORT_FOLDERS, ...pages], allowed),
    site: await linksAt(site, pages, allowed),
  };
}

async function linksAt(
  store: ObjectStore | undefined,
  prefixes: readonly string[],
  allowed: (key: string) => boolean,
): Promise<string[]> {
  if (!(store instanceof FolderStore)) return [];
  const links = new Set<string>();
  for (const prefix of prefixes) for (const key of await store.links(prefix)) links.add(key);
  const link = [...links].find((key) => !allowed(key));
  if (link !== undefined)
    throw new UsageError(
      `${store.url(link)} is a link, and nothing is deleted through one. Remove it, or put what it leads to in its place. Nothing was changed`,
    );
  return [...links];
}
