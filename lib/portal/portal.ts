import { type Context, Hono } from 'hono';
import type { Viewer } from '../companies/viewers.js';
import type { Clock } from '../days.js';
import { pageKey } from '../delivery/pages/page-files.js';
import { messageOf } from '../errors.js';
import type { ObjectStore } from '../storage/object-store.js';
import { Cookies } from './cookies.js';
import type { Log } from './log.js';
import type { Parts } from './parts.js';
import { PATHS } from './paths.js';
import { Provider, type ProviderSettings } from './provider.js';
import type { Roster } from './roster.js';
import { Screens } from './screens.js';
import { beginSignIn, finishSignIn, showSignedOut, signOut } from './sign-in.js';
import { hasPage, view } from './viewing.js';

const HEADERS = {
  'Cache-Control': 'no-store',
  'Content-Security-Policy': "frame-ancestors 'none'",
  'X-Frame-Options': 'DENY',
  'X-Content-Type-Options': 'nosniff',
  'Cross-Origin-Resource-Policy': 'same-origin',
  // With `no-referrer`, the form that signs out would not say where it comes from.
  'Referrer-Policy': 'same-origin',
};
const HTTPS_HEADERS = { ...HEADERS, 'Strict-Transport-Security': 'max-age=31536000' };

export interface PortalSettings extends Omit<ProviderSettings, 'redirectUri'> {
  /** It ends in a slash. No header is ever asked for it. */
  readonly baseUrl: string;
  readonly site: ObjectStore;
  readonly roster: Roster;
  readonly operators: readonly Viewer[];
  readonly sessionKeys: () => Promise<readonly string[]>;
  readonly clock: Clock;
  readonly log: Log;
}

/** The handler that `hubscore serve` and the Lambda both run. */
export function createPortal(settings: PortalSettings): Hono {
  const { baseUrl, issuer, clientId, sessionKeys: keys, clock, log } = settings;
  const { protocol, pathname: basePath } = new URL(baseUrl);
  const isSecure = protocol === 'https:';
  const parts: Parts = {
    ...settings,
    provider: new Provider({ ...settings, redirectUri: baseUrl + PATHS.callback }),
    cookies: new Cookies({ isSecure, keys, clock, audience: JSON.stringify([baseUrl, issuer, clientId]) }),
    screens: new Screens(baseUrl),
  };
  const app = new Hono({ getPath: (request) => pathUnder(basePath, request) });
  app
    .use(async (c, next) => {
      for (const [name, value] of Object.entries(isSecure ? HTTPS_HEADERS : HEADERS)) c.header(name, value);
      await next();
    })
    .get(`/${PATHS.signIn}`, (c) => beginSignIn(c, parts))
    .get(`/${PATHS.callback}`, (c) => finishSignIn(c, parts))
    .post(`/${PATHS.signOut}`, (c) => signOut(c, parts))
    .get(`/${PATHS.signedOut}`, (c) => showSignedOut(c, parts))
    .get(`/${PATHS.health}`, (c) => health(c, parts, keys))
    .get('*', (c) => view(c, parts))
    .notFound((c) => c.text('Method Not Allowed', 405, { Allow: 'GET, HEAD' }))
    .onError((error, c) => {
      log({ event: 'problem', reason: messageOf(error) });
      return parts.screens.unavailable(c);
    });
  return app;
}

/** API Gateway takes its stage off the path, and a proxy may or may not take its own part off. Nothing is decoded. */
function pathUnder(basePath: string, request: Request): string {
  const { pathname } = new URL(request.url);
  return `${pathname}/`.startsWith(basePath) ? pathname.slice(basePath.length - 1) || '/' : pathname;
}

/** Whether a signed-in viewer would be served. Anyone may ask, so only the log says why not. */
async function health(
  c: Context,
  { site, roster, log }: Parts,
  keys: PortalSettings['sessionKeys'],
): Promise<Response> {
  const works = (trial: Promise<unknown>): Promise<boolean> =>
    trial.then(
      () => true,
      (error: unknown) => {
        log({ event: 'problem', reason: messageOf(error) });
        return false;
      },
    );
  const readable = {
    companies: (await roster.current()) !== undefined,
    site: await works(hasPage(site, pageKey())),
    session_keys: await works(keys()),
  };
  return c.json({ version: 1, readable }, Object.values(readable).every(Boolean) ? 200 : 503);
}
