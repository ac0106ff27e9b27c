import type { Context } from 'hono';
import type { Viewer } from '../companies/viewers.js';
import type { ObjectStore } from '../storage/object-store.js';
import type { Cookies } from './cookies.js';
import type { Log } from './log.js';
import type { Provider } from './provider.js';
import type { Roster } from './roster.js';
import type { Screens } from './screens.js';

/** What the routes work with. */
export interface Parts {
  readonly baseUrl: string;
  readonly site: ObjectStore;
  readonly operators: readonly Viewer[];
  readonly roster: Roster;
  readonly provider: Provider;
  readonly cookies: Cookies;
  readonly screens: Screens;
  readonly log: Log;
}

/** With a body, without which a Lambda's streamed answer is reported to hang. */
export function redirect(c: Context, url: string): Response {
  return c.text('See Other', 303, { Location: url });
}
