import type { Context } from 'hono';
import { groupViewer } from '../companies/viewers.js';
import { orError } from '../errors.js';
import { fragmentOf, addressIn } from '../figures/address.js';
import { who } from './log.js';
import { type Parts, redirect } from './parts.js';
import { pageAt, PATHS } from './paths.js';
import { nameOf, type Person } from './person.js';
import { ProviderDownError, SignInError } from './provider.js';

/** It has to fit in a cookie. */
const LONGEST_FRAGMENT = 2_000;

export async function beginSignIn(c: Context, parts: Parts): Promise<Response> {
  const { provider, cookies } = parts;
  const to = destinationIn(c);
  const begun = await orError(provider.begin(cookies.hasSignedOut(c)), ProviderDownError);
  if (begun instanceof ProviderDownError) return sayProviderIsDown(c, parts, begun, to);
  await cookies.addAttempt(c, { ...begun.checks, to });
  return redirect(c, begun.url);
}

export async function finishSignIn(c: Context, parts: Parts): Promise<Response> {
  const { baseUrl, provider, cookies, screens, log } = parts;
  const attempt = await cookies.takeAttempt(c, c.req.query('state') ?? '');
  // Back, or a tab that was left at the provider, brings someone here who is already in.
  if (attempt === undefined && (await cookies.person(c))) return redirect(c, baseUrl);
  try {
    if (attempt === undefined) throw new SignInError('no such sign-in is under way in this browser');
    const person = await provider.finish(new URL(c.req.url).search, attempt);
    const dropped = await cookies.startSession(c, await withListedGroupsFirst(person, parts));
    const reason = `${dropped} of the groups of ${nameOf(person)} do not fit in the session`;
    log({ event: 'sign-in', ...who(person), ...(dropped > 0 && { reason }) });
    return redirect(c, baseUrl + attempt.to);
  } catch (error) {
    const to = attempt?.to ?? '';
    if (error instanceof ProviderDownError) return sayProviderIsDown(c, parts, error, to);
    if (!(error instanceof SignInError)) throw error;
    log({ event: 'refusal', ...who(undefined), reason: `sign-in failed: ${error.message}` });
    return screens.signIn(c, 400, 'signInFailed', to);
  }
}

export async function signOut(c: Context, { baseUrl, cookies, log }: Parts): Promise<Response> {
  const { origin } = new URL(baseUrl);
  // A browser that hides referrers says `Origin: null` even of our own form.
  if ((c.req.header('Origin') ?? origin) !== origin && c.req.header('Sec-Fetch-Site') !== 'same-origin')
    return redirect(c, baseUrl);
  // Signing out must work even while the keys cannot be read.
  log({ event: 'sign-out', ...who(await cookies.person(c).catch(() => undefined)) });
  cookies.endSession(c);
  const to = destinationIn(c);
  return redirect(c, `${baseUrl}${PATHS.signedOut}${to && `?to=${encodeURIComponent(to)}`}`);
}

export async function showSignedOut(c: Context, parts: Parts): Promise<Response> {
  const { baseUrl, provider, cookies, screens } = parts;
  if (await cookies.person(c)) return redirect(c, baseUrl);
  const providerSignOut = await provider.signOutUrl(baseUrl).catch(() => undefined);
  return screens.signIn(c, 200, 'signedOut', destinationIn(c), { providerSignOut });
}

/** One of the site's pages or the start, built anew, so that no link can lead a sign-in anywhere else. */
function destinationIn(c: Context): string {
  const [, path = '', given = ''] = /^([^#]*)(.*)$/s.exec(c.req.query('to') ?? '') ?? [];
  const fragment = fragmentOf(addressIn(given));
  return (pageAt(path)?.key ?? '') + (fragment.length > LONGEST_FRAGMENT ? '' : fragment);
}

/** Someone may be in more groups than a cookie holds. */
async function withListedGroupsFirst(person: Person, { roster, operators }: Parts): Promise<Person> {
  const listed = await roster.current();
  const rank = (group: string): number =>
    operators.includes(groupViewer(group)) ? 0 : listed?.has(groupViewer(group)) ? 1 : 2;
  return { ...person, groups: person.groups.toSorted((left, right) => rank(left) - rank(right)) };
}

function sayProviderIsDown(
  c: Context,
  { screens, log }: Parts,
  { message }: Error,
  to: string,
): Promise<Response> {
  log({ event: 'problem', reason: message });
  return screens.signIn(c, 503, 'providerDown', to);
}
