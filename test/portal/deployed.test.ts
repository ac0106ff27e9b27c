import { afterAll, beforeEach, describe, expect, test } from '@jest/globals';
import { checkPortal } from '../../lib/upkeep/check/portal.js';
import { startCloud } from '../support/aws/cloud.js';
import { awsError } from '../support/aws/gateway.js';
import { deployPortal } from '../support/aws/portal.js';
import { copyObjects, folderStore } from '../support/files.js';
import { startProvider } from '../support/portal/provider.js';
import { COMPANIES, fileIn, HARBOUR, MINATO, SITE_FILES } from '../support/portal/site.js';
import { headingOf, verified, Visitor } from '../support/portal/visitor.js';

const cloud = await startCloud();
const provider = await startProvider();
afterAll(provider.stop);
const { url, lambda, site, putCompanies } = await deployPortal(cloud, provider.issuer);
const PAGE = `${HARBOUR}/index.html`;

beforeEach(async () => {
  lambda.stop();
  provider.reset();
  provider.redirectUris = [`${url}auth/callback`];
  await copyObjects(folderStore(SITE_FILES), site);
  await putCompanies(COMPANIES);
});

test('the function signs a viewer in and out, serves their page of 10 MB and no other, and logs it', async () => {
  const rest = `<p>FILE ${PAGE}</p>${'0123456789'.repeat(1e6)}</body>`;
  await site.write(PAGE, `<body>${rest}`);
  const kim = new Visitor(url, provider.issuer, verified('kim@harbour.example'));
  const link = `${url}${PAGE}#team=a%2Bb+%26+c`;
  const answer = await kim.open(link);
  expect([answer.url, answer.text.endsWith(`</nav>${rest}`)]).toEqual([link, true]);
  const other = await kim.open(`${MINATO}/index.html`);
  expect([other.status, fileIn(other)]).toEqual([404, undefined]);
  expect((await kim.request(PAGE, { method: 'HEAD' })).status).toBe(200);
  expect(headingOf(await kim.signOut())).toBe('You have signed out');
  expect((await kim.open(PAGE)).status).toBe(401);

  expect(lambda.output.filter(({ who }) => who).slice(0, 3)).toMatchObject([
    { event: 'sign-in', who: 'kim@harbour.example' },
    { event: 'view', company_id: HARBOUR },
    { event: 'refusal', company_id: MINATO },
  ]);
  for (const secret of provider.secrets) expect(JSON.stringify(lambda.output)).not.toContain(secret);
});

describe('hubscore check', () => {
  const deny = (part: string) => () =>
    (cloud.gateway.intercept = (call, pass) =>
      (call.service + call.url.pathname).includes(part)
        ? awsError(call, 'AccessDenied', 'Denied', 403)
        : pass());
  const SERVES = /^passed: Portal: /;
  const SIGNS_IN = /^passed: Portal sign-in: /;

  test.each<[string, () => unknown, RegExp, RegExp]>([
    ['a sound portal', () => undefined, SERVES, SIGNS_IN],
    [
      'a bad companies file',
      () => putCompanies('a,b'),
      /^failed: Portal: It cannot read: companies$/,
      SIGNS_IN,
    ],
    ['a denied site', deny('site'), /^failed: Portal: It cannot read: site$/, SIGNS_IN],
    ['denied keys', deny('secretsmanager'), /^failed: Portal: It cannot read: session_keys$/, /^failed/],
    [
      'a provider that is down',
      () => (provider.broken['*'] = 500),
      SERVES,
      /^failed: .*cannot use its provider/,
    ],
    ['an unknown redirect URI', () => (provider.redirectUris = []), SERVES, /^failed: .*refuses the sign-in/],
  ])('tries %s', async (_name, breakIt, ...expected) => {
    await breakIt();
    expect(await linesOf(url)).toEqual(expected.map((each) => expect.stringMatching(each)));
  });

  test('fails an address that leads to another server, or to none', async () => {
    expect((await linesOf(`${provider.issuer}/`))[0]).toMatch(
      /^failed: .*status 404, and not as the portal does/,
    );
    provider.broken['*'] = 'reset';
    expect((await linesOf(`${provider.issuer}/`))[0]).toMatch(/^failed: Portal: Cannot reach 127/);
  });
});

async function linesOf(portalUrl: string) {
  const lines = [];
  for await (const { result, check, detail } of checkPortal(portalUrl))
    lines.push(`${result}: ${check}: ${detail}`);
  return lines;
}
