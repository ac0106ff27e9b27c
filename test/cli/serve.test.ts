import { afterAll, afterEach, expect, test } from '@jest/globals';
import { startCloud } from '../support/aws/cloud.js';
import { startCli } from '../support/cli.js';
import { copyObjects, folder, folderStore } from '../support/files.js';
import { CLIENT_SECRET, startProvider } from '../support/portal/provider.js';
import { serveArgs, startServe } from '../support/portal/serve.js';
import { COMPANIES, fileIn, HARBOUR, MINATO, SITE_FILES } from '../support/portal/site.js';
import { verified, Visitor } from '../support/portal/visitor.js';

const cloud = await startCloud();
const provider = await startProvider();
afterAll(provider.stop);
const files = folder({
  'companies.csv': COMPANIES,
  'other.csv': 'a,b\n',
  'none.csv': `company_id,viewer\n${HARBOUR},a@b.example`,
});
const FLAGS = { site: folder(SITE_FILES), companies: `${files}/companies.csv`, issuer: provider.issuer };
const PAGE = `${HARBOUR}/index.html`;

const running: Awaited<ReturnType<typeof startServe>>[] = [];
afterEach(() => Promise.all(running.splice(0).map((each) => each.stop())));
async function serve(flags = {}, env = {}) {
  const server = await startServe({ ...FLAGS, ...flags }, env);
  running.push(server);
  provider.redirectUris.push(server.redirect_uri);
  return { ...server, kim: new Visitor(server.url, provider.issuer, verified('kim@harbour.example')) };
}

test('serves a folder on loopback, at its own address, and logs to standard output', async () => {
  const server = await serve({ issuer: `${provider.issuer}/.well-known/openid-configuration` });
  expect(server.url).toBe(`http://127.0.0.1:${server.port}/`);
  expect(fileIn(await server.kim.open(''))).toBe(PAGE);
  expect((await server.kim.open(`${MINATO}/index.html`)).status).toBe(404);
  expect((await server.stop()).slice(-2)).toMatchObject([
    { time: expect.stringMatching(/Z$/), event: 'view', who: 'kim@harbour.example', company_id: HARBOUR },
    { event: 'refusal', who: 'kim@harbour.example', company_id: MINATO },
  ]);
  expect(server.output.stderr).toMatch(/^warning: .*row 4: viewers: .*The row lets nobody in\n$/);
});

test('serves a page of 10 MB from S3, by a companies file there', async () => {
  const bucket = await cloud.bucket();
  const rest = `<p>FILE ${PAGE}</p>${'0123456789'.repeat(1e6)}</body>`;
  await copyObjects(folderStore({ [`site/${PAGE}`]: `<body>${rest}`, 'companies.csv': COMPANIES }), bucket);
  const { kim } = await serve({ site: bucket.url('site'), companies: bucket.url('companies.csv') });
  expect((await kim.open('')).text.endsWith(`</nav>${rest}`)).toBe(true);
});

test.each([
  [{ HUBSCORE_SESSION_KEYS: 'k'.repeat(32) }, 200],
  [{}, 401],
])('with %j, a session gets %d after a restart', async (env, status) => {
  const first = await serve({}, env);
  await first.kim.signIn();
  await first.stop();
  await serve({ port: String(first.port) }, env);
  expect((await first.kim.request(PAGE)).status).toBe(status);
});

test('keys may have commas between them', async () => {
  const first = await serve({}, { HUBSCORE_SESSION_KEYS: 'k'.repeat(32) });
  await first.kim.signIn();
  await first.stop();
  await serve({ port: String(first.port) }, { HUBSCORE_SESSION_KEYS: `${'n'.repeat(32)},${'k'.repeat(32)}` });
  expect((await first.kim.request(PAGE)).status).toBe(200);
});

test('stops once nobody reads its log', async () => {
  const { kim, child, closed, output } = await serve();
  child.stdout.destroy();
  await kim.request(PAGE).catch(() => undefined);
  expect([await closed, output.stderr]).toEqual([[1, null], expect.stringContaining('Cannot write the log')]);
});

test('starts with a warning for a site without pages, a file without viewers and a provider that is down', async () => {
  const { output, until } = await serve({
    site: `${FLAGS.site}/${HARBOUR}`,
    companies: `${files}/none.csv`,
    issuer: 'http://127.0.0.1:9',
  });
  await until(() => output.stderr.includes('Cannot use the provider http://127.0.0.1:9'));
  expect(output.stderr).toMatch(/has no company's page yet[^]*nobody under the header viewers/);
});

test.each<[Record<string, string | undefined>, string, Record<string, string>?]>([
  [{ issuer: 'http://id.example' }, '--issuer: plain HTTP is allowed only on loopback'],
  [{ issuer: 'http://127.0.0.1.example' }, '--issuer: plain HTTP'],
  [{ issuer: 'id.example' }, '--issuer: write it as https://'],
  [{ issuer: 'https://id.example/common/v2.0' }, 'every Entra ID tenant'],
  [
    { issuer: 'https://id.example/organizations/v2.0/.well-known/openid-configuration' },
    'every Entra ID tenant',
  ],
  [{ 'base-url': 'http://scores.example' }, '--base-url: plain HTTP'],
  [{ 'base-url': 'https://scores.example/?a' }, '--base-url: leave out any query'],
  [{ host: 'scores.example' }, 'Plain HTTP is allowed only on loopback'],
  [{ host: 'scores.example', 'base-url': 'http://localhost:8080' }, 'Plain HTTP is allowed only on loopback'],
  [{ port: 'http' }, '--port: give a number'],
  [{ port: new URL(provider.issuer).port }, 'Cannot listen on port'],
  [{ operators: '@gmail.com' }, '--operators: anyone can get an address at gmail.com'],
  [{ operators: ' ' }, '--operators: name at least one'],
  [{ site: `${files}/nowhere` }, 'nowhere does not exist'],
  [{ companies: `${files}/nowhere.csv` }, 'nowhere.csv: ENOENT'],
  [{ companies: files }, 'a directory'],
  [{ companies: '-' }, 'is a folder or a pipe'],
  [{ companies: `${files}/other.csv` }, 'no row has the header company_id'],
  [{}, "HUBSCORE_CLIENT_SECRET: set it to the client's secret", { HUBSCORE_CLIENT_SECRET: '' }],
  [{}, 'HUBSCORE_SESSION_KEYS: give random keys of 32 characters', { HUBSCORE_SESSION_KEYS: 'hunter2' }],
])('refuses %j: %s', async (flags, message, env = {}) => {
  // With nothing to serve, it would stop before it reached out even if a guard were gone.
  const unservable = (flags.host ?? flags.issuer) && { companies: `${files}/other.csv` };
  const { child, done } = startCli(serveArgs({ ...FLAGS, ...flags, ...unservable }), {
    env: { HUBSCORE_CLIENT_SECRET: CLIENT_SECRET, ...env },
  });
  child.stdout.once('data', () => child.kill());
  const { status, stderr } = await done;
  expect([status, stderr]).toEqual([
    flags.companies?.startsWith(files) ? 1 : 2,
    expect.stringContaining(message),
  ]);
  expect(stderr).not.toContain('hunter2');
});
