import { streamHandle } from '@hono/aws-lambda';
import { systemClock } from '../lib/days.js';
import { logger, parse } from '../lib/handler-kit/handler.js';
import { s3Store } from '../lib/handler-kit/s3.js';
import { portalSettingsSchema } from '../lib/handler-kit/settings.js';
import type { Log } from '../lib/portal/log.js';
import { createPortal } from '../lib/portal/portal.js';
import { remembered } from '../lib/portal/remembered.js';
import { Roster } from '../lib/portal/roster.js';
import { sessionKeysSchema } from '../lib/portal/settings.js';
import { changingFileAt } from '../lib/storage/list-inputs.js';
import { readSecret } from '../lib/storage/secrets.js';

const settings = parse('environment', portalSettingsSchema, process.env);
const log: Log = ({ event, ...entry }) =>
  logger[event === 'problem' ? 'warn' : 'info'](event, { event, ...entry });

/** Streamed, since a buffered answer ends at 6 MB. */
export const handler = streamHandle(
  createPortal({
    baseUrl: settings.BASE_URL,
    issuer: settings.ISSUER,
    clientId: settings.CLIENT_ID,
    operators: settings.OPERATORS,
    site: s3Store(settings.SITE_URL),
    roster: new Roster(await changingFileAt(settings.COMPANIES_URL), systemClock, log),
    clientSecret: async () => (await readSecret(settings.CLIENT_SECRET_ARN)).trim(),
    sessionKeys: remembered(systemClock, async () =>
      parse('session keys', sessionKeysSchema, await readSecret(settings.SESSION_KEYS_ARN)),
    ),
    clock: systemClock,
    log,
  }),
);
