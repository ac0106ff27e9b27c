import type { Context } from 'hono';
import { compareText } from '../collections.js';
import { pageKey } from '../delivery/pages/page-files.js';
import { messageOf } from '../errors.js';
import { openExistingFolder } from '../storage/location.js';
import type { ObjectStore } from '../storage/object-store.js';
import { who } from './log.js';
import { pageWith } from './page-stream.js';
import { type Parts, redirect } from './parts.js';
import { type Page, pageAt } from './paths.js';
import { type Person, viewersOf } from './person.js';
import type { Shared } from './roster.js';

const EVERYTHING = 'everything';

/** The one place that decides who gets which file. */
export async function view(c: Context, parts: Parts): Promise<Response> {
  const { baseUrl, site, cookies, screens, log } = parts;
  const path = c.req.path.slice(1);
  const page = pageAt(path);
  const person = await cookies.person(c);
  const visit = { ...who(person), company_id: page?.company ?? null, page: page?.key ?? null };
  const refuse = (reason: string, answer: Promise<Response>): Promise<Response> => {
    log({ event: 'refusal', ...visit, reason });
    return answer;
  };

  if (person === undefined) return refuse('not signed in', askToSignIn(c, parts, page));
  const shared = await sharedWith(person, parts);
  if (shared === undefined)
    return refuse('the companies file cannot be read', screens.unavailable(c, person));
  if (shared !== EVERYTHING && shared.size === 0)
    return refuse(person.isVerified ? 'not listed' : 'no verified address', screens.noAccess(c, person));

  const hasSeveral = shared !== EVERYTHING && shared.size > 1;
  if (path === '' && hasSeveral) {
    log({ event: 'view', ...visit });
    return screens.companies(c, person, shared);
  }
  try {
    if (path === '') {
      const home = shared === EVERYTHING ? pageKey() : pageKey([...shared.keys()][0]);
      if (await hasPage(site, home)) return redirect(c, baseUrl + home);
      return await refuse('no page yet', screens.notBuilt(c, person));
    }
    if (page === undefined) return await refuse('no such page', screens.notFound(c, person));
    // Before the site is asked, so that not even the time taken tells whether the page exists.
    if (shared !== EVERYTHING && !(page.company && shared.has(page.company)))
      return await refuse('not shared', screens.notFound(c, person));
    // The page's links are relative to its own address.
    if (path !== page.key) return redirect(c, baseUrl + page.key);
    if (!(await hasPage(site, page.key))) return await refuse('no such page', screens.notFound(c, person));

    const bar = await screens.bar(
      person,
      hasSeveral || (shared === EVERYTHING && page.company !== undefined),
    );
    // Hono drops the body of an answer to HEAD unread, which would leave the file open.
    const body = c.req.method === 'HEAD' ? '' : await pageWith(bar, site.read(page.key));
    log({ event: 'view', ...visit });
    return c.body(body, 200, { 'Content-Type': 'text/html; charset=utf-8' });
  } catch (error) {
    log({ event: 'problem', reason: messageOf(error) });
    return refuse('the site cannot be read', screens.unavailable(c, person));
  }
}

/** Undefined if that is not known. Operators do not depend on the file. */
async function sharedWith(
  person: Person,
  { operators, roster }: Parts,
): Promise<Shared | typeof EVERYTHING | undefined> {
  const names = viewersOf(person);
  if (names.some((name) => operators.includes(name))) return EVERYTHING;
  const listed = await roster.current();
  const companies = listed && names.flatMap((name) => [...(listed.get(name) ?? [])]);
  return (
    companies &&
    new Map(
      companies.sort(([left, leftName], [right, rightName]) =>
        compareText(leftName ?? left, rightName ?? right),
      ),
    )
  );
}

/** After a sign-out it waits for a click. Otherwise Back would sign in again, through the provider's own session. */
function askToSignIn(c: Context, { cookies, screens }: Parts, page: Page | undefined): Promise<Response> {
  const to = page?.key ?? '';
  return cookies.hasSignedOut(c)
    ? screens.signIn(c, 401, 'signedOut', to)
    : screens.signIn(c, 401, 'signIn', to, { atOnce: true });
}

/** Throws if the site's folder is gone, which would otherwise pass for a site without that page. */
export async function hasPage(site: ObjectStore, key: string): Promise<boolean> {
  if (await site.stat(key)) return true;
  if (site.isLocal) await openExistingFolder(site.url(''), 'The site');
  return false;
}
