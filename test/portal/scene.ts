import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { afterAll, beforeEach } from '@jest/globals';
import type { LogEntry } from '../../lib/portal/log.js';
import { createPortal, type PortalSettings } from '../../lib/portal/portal.js';
import { Roster } from '../../lib/portal/roster.js';
import { operatorsSchema } from '../../lib/portal/settings.js';
import { changingFileAt } from '../../lib/storage/list-inputs.js';
import { folder, folderStore } from '../support/files.js';
import { type Claims, CLIENT_ID, CLIENT_SECRET, startProvider } from '../support/portal/provider.js';
import { COMPANIES, OPERATORS, SITE_FILES } from '../support/portal/site.js';
import { Visitor } from '../support/portal/visitor.js';

export const provider = await startProvider();
beforeEach(() => void provider.reset());
afterAll(provider.stop);

export const KEY = 'k'.repeat(32);

/** The handler with a clock of the test's. No request for its base URL leaves the process. */
export async function portalWith(settings: Partial<PortalSettings> = {}) {
  const {
    baseUrl = 'https://scores.example/portal/',
    site = folderStore(SITE_FILES),
    issuer = provider.issuer,
  } = settings;
  const companiesFile = path.join(folder({ 'companies.csv': COMPANIES }), 'companies.csv');
  const entries: LogEntry[] = [];
  const log = (entry: LogEntry) => void entries.push(entry);
  let now = Date.now();
  const clock = () => new Date(now);
  const app = createPortal({
    baseUrl,
    site,
    issuer,
    clientId: CLIENT_ID,
    clientSecret: async () => CLIENT_SECRET,
    sessionKeys: async () => [KEY],
    operators: operatorsSchema.parse(OPERATORS),
    roster: new Roster(await changingFileAt(companiesFile), clock, log),
    clock,
    log,
    ...settings,
  });
  provider.redirectUris.push(`${baseUrl}auth/callback`);
  const visitor = (claims?: Claims) => new Visitor(baseUrl, issuer, claims, app.fetch);
  return {
    app,
    baseUrl,
    site,
    companiesFile,
    entries,
    visitor,
    signedIn: (claims: Claims) => visitor(claims).signIn(),
    wait: (seconds: number) => void (now += seconds * 1000),
    writeCompanies: (content: string) => writeFileSync(companiesFile, content),
  };
}
