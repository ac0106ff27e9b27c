import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { createServer, type Server } from 'node:http';
import { getRequestListener } from '@hono/node-server';
import { z } from 'zod';
import { isCompanyId } from '../../companies/company-id.js';
import { systemClock } from '../../days.js';
import { pageKey } from '../../delivery/pages/page-files.js';
import { messageOf, propertyOf, UsageError } from '../../errors.js';
import type { Log } from '../../portal/log.js';
import { PATHS } from '../../portal/paths.js';
import { createPortal } from '../../portal/portal.js';
import { Provider } from '../../portal/provider.js';
import { Roster } from '../../portal/roster.js';
import { baseUrlSchema, issuerSchema, operatorsSchema, sessionKeysSchema } from '../../portal/settings.js';
import { changingFileAt } from '../../storage/list-inputs.js';
import { openExistingStore } from '../../storage/location.js';
import type { ObjectStore } from '../../storage/object-store.js';
import { describeIssues, isLoopback } from '../../validation.js';
import { defineCommand, flag } from '../command.js';
import { EXIT } from '../exit-status.js';

const DEFAULT_PORT = 8080;

const FLAGS = z.object({
  site: flag('<dir>', 'the folder or s3:// prefix of the pages', z.string()),
  companies: flag(
    '<csv>',
    'the companies file, whose column viewers says who sees which company',
    z.string(),
  ),
  issuer: flag('<url>', "the OpenID Connect provider's issuer", issuerSchema),
  clientId: flag(
    '<id>',
    "the portal's client there; its secret is in HUBSCORE_CLIENT_SECRET",
    z.string().min(1),
  ),
  operators: flag('<who>', 'who sees every page: addresses, @domain and group:NAME', operatorsSchema),
  port: flag(
    '<number>',
    `the port to listen on, or 0 for any (default: ${DEFAULT_PORT})`,
    z
      .string()
      .regex(/^\d+$/, 'give a number')
      .transform(Number)
      .pipe(z.number().max(65_535))
      .default(DEFAULT_PORT),
  ),
  host: flag('<address>', 'the address to listen on', z.string().min(1).default('127.0.0.1')),
  baseUrl: flag('<url>', 'where people reach it (default: its own address)', baseUrlSchema.optional()),
});

const SECRET_IS_MISSING = "set it to the client's secret";
const secretsSchema = z.object({
  HUBSCORE_CLIENT_SECRET: z.string(SECRET_IS_MISSING).trim().min(1, SECRET_IS_MISSING),
  HUBSCORE_SESSION_KEYS: sessionKeysSchema.default(() => [randomBytes(32).toString('base64url')]),
});

const EXAMPLES = [
  'hubscore serve --site site --companies companies.csv --issuer https://id.example.com --client-id hubscore --operators @example.com',
];

export const command = defineCommand(FLAGS, EXAMPLES, async (_args, flags, terminal) => {
  const host = flags.host.includes(':') ? `[${flags.host}]` : flags.host;
  if (!isLoopback(host) && !flags.baseUrl?.startsWith('https:'))
    throw new UsageError(
      `Plain HTTP is allowed only on loopback. To listen on ${host}, put a proxy with TLS in front, and give its https:// address as --base-url`,
    );
  const secrets = secretsSchema.safeParse(process.env);
  if (!secrets.success) throw new UsageError(describeIssues(secrets.error));
  const { HUBSCORE_CLIENT_SECRET: secret, HUBSCORE_SESSION_KEYS: keys } = secrets.data;

  const log: Log = (entry) =>
    entry.event === 'problem'
      ? terminal.note(`warning: ${entry.reason}`)
      : terminal.record({ time: systemClock(), ...entry });
  const site = await openExistingStore(flags.site, '--site');
  if (!(await hasPages(site)))
    terminal.warn(
      `${site.url('')} has no company's page yet. hubscore dashboard --out and run --site build them`,
    );
  const roster = new Roster(await changingFileAt(flags.companies), systemClock, log);
  await roster.read();

  process.stdout.prependOnceListener('error', (error: unknown) => {
    terminal.error(`Cannot write the log, and no page is served without it: ${messageOf(error)}`);
    process.exit(EXIT.failure);
  });
  const server = createServer();
  const port = await listen(server, flags.host, flags.port);
  const baseUrl = flags.baseUrl ?? new URL(`http://${host}:${port}`).href;
  const redirectUri = baseUrl + PATHS.callback;
  const client = { ...flags, redirectUri, clientSecret: () => Promise.resolve(secret) };
  const sessionKeys = (): Promise<string[]> => Promise.resolve(keys);
  const portal = createPortal({ ...client, baseUrl, site, roster, sessionKeys, clock: systemClock, log });
  const answer = getRequestListener(portal.fetch, { overrideGlobalObjects: false });
  server.on('request', (request, response) => void answer(request, response));

  terminal.result({ version: 1, url: baseUrl, port, redirect_uri: redirectUri }, () => [
    `Serving ${site.url('')} at ${baseUrl}\nThe provider must allow the redirect URI ${redirectUri}`,
  ]);
  // It may be down for the moment, so the portal starts all the same.
  await new Provider(client).begin(false).catch((error: unknown) => terminal.warn(messageOf(error)));
  await once(server, 'close');
  return EXIT.success;
});

async function hasPages(site: ObjectStore): Promise<boolean> {
  for (const company of (await site.folders('')).filter(isCompanyId))
    if (await site.stat(pageKey(company))) return true;
  return false;
}

/** Returns the port. */
async function listen(server: Server, host: string, port: number): Promise<number> {
  await once(server.listen(port, host), 'listening').catch((error: unknown) => {
    throw new UsageError(`Cannot listen on port ${port}: ${messageOf(error)}. Give another --port or --host`);
  });
  return Number(propertyOf(server.address(), 'port'));
}
