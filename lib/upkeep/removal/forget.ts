import { companyPrefixes } from '../../results/company-prefixes.js';
import { digestLockOf } from '../../results/digest-record.js';
import { lastAccounts } from '../../results/reports/last-accounts.js';
import { lastReports } from '../../results/reports/usual-run.js';
import { lockPrefix, withLock } from '../../storage/lock.js';
import type { ObjectStore } from '../../storage/object-store.js';
import { shortList } from '../../wording.js';
import { keptTableAdvice } from './advice.js';
import { ownPages, renewIndex, renewPages, sitesOf } from './pages.js';
import { findLinks, type Places } from './places.js';
import { editReports, withoutCompany } from './reports.js';
import { type CompanyTables, dropTables, findTables } from './tables.js';

/** What there was of a company, all of which is gone if it was meant. */
export interface Forgotten {
  readonly lake_files: number;
  readonly glue_tables: readonly string[];
  readonly result_files: number;
  readonly reports: number;
  readonly pages: readonly string[];
  /** What is not hubscore's to remove. */
  readonly left: readonly string[];
}

/** A store's part in it. */
interface Share {
  readonly store: ObjectStore;
  readonly prefixes: readonly string[];
  /** These go, and what they lead to stays. */
  readonly links: readonly string[];
}

/** Removes a company from every place. Unless `isMeant`, it only says what it would remove. */
export async function forget(places: Places, isMeant: boolean): Promise<Forgotten> {
  const { company, lake, out, site } = places;
  const links = await findLinks(places, (key) => key.includes(company));
  const tables = await findTables(places, links.lake);
  const isInKept = (key: string): boolean =>
    tables.kept.some(({ location }) => lake?.url(key).startsWith(location.replace(/\/?$/, '/')));
  const work = (locked: ObjectStore): Promise<Forgotten> =>
    removeAll({ ...places, out: locked }, tables, isMeant, {
      lake: lake && {
        store: lake,
        prefixes: [...tables.folders.values()],
        links: links.lake.filter((key) => !isInKept(key)),
      },
      out: { store: locked, prefixes: companyPrefixes(company), links: links.out },
      site: site && { store: site, prefixes: [], links: links.site },
    });
  if (!isMeant) return work(out);
  const forgotten = await withLock(out, digestLockOf(company), (quiet) => withLock(quiet, company, work));
  for (const name of [company, digestLockOf(company)]) await out.purge(lockPrefix(name));
  return forgotten;
}

/** Bronze goes first, so that no run can publish the company again. Each step can be taken twice. */
async function removeAll(
  places: Places,
  tables: CompanyTables,
  isMeant: boolean,
  shares: { lake: Share | undefined; out: Share; site: Share | undefined },
): Promise<Forgotten> {
  const { company, glue, out, mysql } = places;
  const elsewhere = await accountsUnderOthers(places);
  const lake_files = await empty(shares.lake, isMeant);
  if (glue && isMeant) await dropTables(glue, company, tables.inGlue);
  const result_files = await empty(shares.out, isMeant);
  await empty(shares.site, isMeant);
  const reports = await editReports(out, withoutCompany(company), isMeant);
  const pages: string[] = [];
  for (const site of sitesOf(places))
    pages.push(...(await ownPages(site, company)).map((key) => site.url(key)));
  if (isMeant) {
    await renewPages(places, true);
    await renewIndex(places, true);
  }
  if (mysql && isMeant) {
    const loader = await (
      await import('../../delivery/mysql/loader.js')
    ).MySqlLoader.connect(await mysql.server());
    await loader.remove(company).finally(() => loader.close());
  }
  const links = Object.values(shares).flatMap(
    (share) => share?.links.map((key) => `What the link ${share.store.url(key)} leads to`) ?? [],
  );
  const left = [
    ...tables.kept.map((table) => keptTableAdvice(company, table)),
    ...elsewhere,
    ...links,
    ...(await strangers(places, tables, shares)),
  ];
  return { lake_files, glue_tables: tables.inGlue, result_files, reports: reports.length, pages, left };
}

/** Once its lines have left the reports, no run could warn of these any more. */
async function accountsUnderOthers({ company, out }: Places): Promise<string[]> {
  const { last } = await lastReports(out);
  const accounts = last ? await lastAccounts(out, last) : new Map<string, string[]>();
  const own = new Set(accounts.get(company));
  return [...accounts].flatMap(([other, ids]) => {
    const shared = other === company ? [] : ids.filter((id) => own.has(id));
    return shared.length > 0
      ? `The findings of ${shortList(shared)} that ${other} has too. If they went there by mistake, use hubscore withdraw`
      : [];
  });
}

/** Returns how many files it has, or had. */
async function empty(share: Share | undefined, isMeant: boolean): Promise<number> {
  if (share === undefined) return 0;
  const { store, prefixes, links } = share;
  if (isMeant) await store.remove(links);
  let count = 0;
  for (const prefix of prefixes) {
    const keys = (await store.list(prefix)).map(({ key }) => key).filter((key) => !isBehind(links, key));
    count += keys.length;
    if (!isMeant) continue;
    await store.remove(keys);
    await store.purge(prefix);
  }
  return count;
}

function isBehind(links: readonly string[], key: string): boolean {
  return links.some((link) => key === link || key.startsWith(`${link}/`));
}

/** Files in the company's folders that hubscore did not write. */
async function strangers(
  places: Places,
  { kept }: CompanyTables,
  shares: Record<string, Share | undefined>,
): Promise<string[]> {
  const { company } = places;
  const all = Object.values(shares).filter((share) => share !== undefined);
  const known = [
    ...kept.map(({ location }) => location),
    ...all.flatMap(({ store, prefixes, links }) => [...prefixes, ...links].map((key) => store.url(key))),
  ].filter(Boolean);
  const found = new Set<string>();
  for (const { store } of all) {
    const pages = await ownPages(store, company);
    const files = (await store.list(`${company}/`))
      .filter(({ key }) => !pages.includes(key))
      .map(({ key }) => store.url(key));
    const others = files.filter((url) => !known.some((prefix) => url.startsWith(prefix)));
    if (others[0]) found.add(`What is not hubscore's in ${store.url(company)}, such as ${others[0]}`);
  }
  return [...found];
}
