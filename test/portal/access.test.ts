import { rmSync, statSync, utimesSync } from 'node:fs';
import { describe, expect, test } from '@jest/globals';
import fc from 'fast-check';
import { COMPANIES, fileIn, GONE, HARBOUR, MINATO, NEW, OPEN, SITE_FILES } from '../support/portal/site.js';
import { headingOf, verified } from '../support/portal/visitor.js';
import { portalWith } from './scene.js';

const KIM = verified('kim@harbour.example');
const ROOT = verified('root@ops.example');
const pagesOf = (...ids: string[]) => ids.flatMap((id) => [`${id}/index.html`, `${id}/reviews/2026-01.html`]);
const EVERY_PAGE = ['index.html', ...pagesOf(HARBOUR, MINATO, OPEN, GONE)];
const PATHS = [
  ...Object.keys(SITE_FILES),
  ...pagesOf(NEW, 'nobody000009'),
  `${HARBOUR}/reviews/2025-12.html`,
  `${HARBOUR}/reviews/`,
  `${HARBOUR}/index.html/`,
  `${HARBOUR.toUpperCase()}/index.html`,
  `${HARBOUR}/..%2f${MINATO}/index.html`,
  `${HARBOUR}/reviews/..%2F..%2Findex.html`,
  `/${MINATO}/index.html`,
  `portal/${MINATO}/index.html`,
  'auth/',
];

describe('each kind of person, on each kind of path', () => {
  test.each<[string, object, pages: string[], home: string]>([
    ['a listed address', KIM, pagesOf(HARBOUR), `${HARBOUR}/index.html`],
    ['the same in capitals', verified('KIM@HARBOUR.EXAMPLE'), pagesOf(HARBOUR), `${HARBOUR}/index.html`],
    [
      "verified in Cognito's spelling",
      { ...KIM, email_verified: 'true' },
      pagesOf(HARBOUR),
      `${HARBOUR}/index.html`,
    ],
    ['a listed domain', verified('any@staff.harbour.example'), pagesOf(HARBOUR), `${HARBOUR}/index.html`],
    ['a listed group, with no address', { groups: ['x', 'Minato'] }, pagesOf(MINATO), `${MINATO}/index.html`],
    ['a group of Cognito', { 'cognito:groups': ['Minato'] }, pagesOf(MINATO), `${MINATO}/index.html`],
    ['one group as a text', { groups: 'Minato' }, pagesOf(MINATO), `${MINATO}/index.html`],
    ['a viewer of two', verified('auditor@audit.example'), pagesOf(HARBOUR, MINATO), 'Your companies'],
    [
      'one by address, one by group',
      { ...KIM, groups: ['Minato'] },
      pagesOf(HARBOUR, MINATO),
      'Your companies',
    ],
    ['a viewer whose page is not built', verified('first@new.example'), [], 'Your page is not ready yet'],
    ['an operator by address', ROOT, EVERY_PAGE, 'index.html'],
    ['an operator by group', { groups: ['operators'] }, EVERY_PAGE, 'index.html'],
  ])('%s gets only their pages, and one answer for all else', async (_name, claims, pages, home) => {
    const visitor = await (await portalWith()).signedIn({ ...claims });
    const refusals = new Set<string>();
    for (const path of PATHS) {
      const answer = await visitor.request(path);
      expect([path, answer.status, fileIn(answer)]).toEqual(
        pages.includes(path) ? [path, 200, path] : [path, 404, undefined],
      );
      if (answer.status === 404)
        refusals.add(JSON.stringify([answer.text, [...visitor.answers.at(-1)!.headers]]));
      else expect(answer.text).toContain('name="sign-out"');
    }
    expect([...refusals]).toEqual([expect.stringContaining('sign-out')]);
    const start = await visitor.open('');
    expect(fileIn(start) ?? headingOf(start)).toBe(home);
  });

  test.each<[string, Record<string, unknown>]>([
    ['a stranger', verified('someone@else.example')],
    ['an unverified viewer', { ...KIM, email_verified: false }],
    ['a viewer of whom nothing is said', { email: KIM.email }],
    ['a viewer verified as "false"', { ...KIM, email_verified: 'false' }],
    ['an unverified operator', { ...ROOT, email_verified: false }],
    ['a colleague of a listed address', verified('lee@harbour.example')],
    ['a longer address', verified('akim@harbour.example')],
    ['a longer domain', verified('kim@harbour.example.org')],
    ['a subdomain', verified('any@sub.staff.harbour.example')],
    ['a domain that ends alike', verified('any@notstaff.harbour.example')],
    ['two @', verified('any@else.example@staff.harbour.example')],
    ['a domain as an address', verified('@staff.harbour.example')],
    ['a group as an address', verified('group:operators')],
    ['an address as a group', { email: 'a@else.example', groups: [KIM.email, '@staff.harbour.example'] }],
    ['a Kelvin sign', verified('\u212Aim@harbour.example')],
    ['full-width letters', verified('ｋim@harbour.example')],
    ['a line break', verified('kim@harbour.example\n')],
    ['a group in other letters', verified('a@else.example', { groups: ['minato', 'Minato2', 'Operators'] })],
    ['public mail of a bad row', verified('anyone@gmail.com')],
    ['an address of a bad row', verified('owner@open.example')],
  ])('%s gets nothing, and is told as whom', async (_name, claims) => {
    const visitor = await (await portalWith()).signedIn(claims);
    for (const path of ['', ...PATHS]) {
      const answer = await visitor.request(path);
      expect([answer.status, headingOf(answer), fileIn(answer)]).toEqual([
        403,
        'No page is shared with you',
        undefined,
      ]);
      expect(answer.text).toContain(`<strong class="free-text">${String(claims.email).trim()}`);
      expect(answer.text.includes('has not verified')).toBe(claims.email_verified !== true);
    }
  });

  test('someone who is not signed in is asked to, whatever the headers say', async () => {
    const visitor = (await portalWith()).visitor();
    const headers = {
      'x-forwarded-user': ROOT.email,
      'x-forwarded-host': 'else.example',
      host: 'else.example',
    };
    for (const path of ['', ...PATHS, 'index.html?/health']) {
      const answer = await visitor.request(path, { headers });
      expect([answer.status, headingOf(answer), fileIn(answer)]).toEqual([401, 'Sign in', undefined]);
      expect(answer.text).not.toContain('else.example');
    }
  });
});

test('no odd path gives a viewer a file of another, or reaches the site as it was written', async () => {
  const portal = await portalWith();
  const asked = new Set<string>();
  const stat = portal.site.stat.bind(portal.site);
  portal.site.stat = (key) => (asked.add(key), stat(key));
  const visitor = await portal.signedIn(KIM);
  const odd = fc.constantFrom(
    ...['/', '../', '../../', './', '\\', '..\\', '%2f', '..%2f', '%2e%2e/', '%252e%252e/', '%5c', '．．/'],
    ...['?', '#', ';', '%', '%00', '%0a', ' ', 'portal/', `${HARBOUR}/`, `${MINATO}/`, `../${MINATO}/`],
  );
  const insertion = fc.tuple(fc.constantFrom(0, 12, 13, 13, 21, 23, 99), odd);
  await fc.assert(
    fc.asyncProperty(
      fc.constantFrom(...PATHS),
      fc.array(insertion, { maxLength: 3 }),
      async (path, insertions) => {
        const answer = await visitor.request(
          insertions.reduce((text, [at, piece]) => text.slice(0, at) + piece + text.slice(at), path),
        );
        expect([undefined, ...pagesOf(HARBOUR)]).toContain(fileIn(answer));
        expect([200, 303, 404]).toContain(answer.status);
        expect([null, `${portal.baseUrl}${HARBOUR}/index.html`]).toContain(answer.next);
      },
    ),
    { numRuns: 1_500 },
  );
  expect(asked).toEqual(new Set([...pagesOf(HARBOUR), `${HARBOUR}/reviews/2025-12.html`]));
});

test("a company's folder leads to its page, whether or not a proxy takes its own part off the path", async () => {
  const visitor = await (await portalWith()).signedIn(KIM);
  for (const path of [
    HARBOUR,
    `${HARBOUR}/`,
    'https://scores.example/portal',
    `https://scores.example/${HARBOUR}/`,
  ])
    expect((await visitor.open(path)).url).toBe(`https://scores.example/portal/${HARBOUR}/index.html`);
});

test("the list of a viewer's companies has only theirs, and names and addresses stay text", async () => {
  const portal = await portalWith();
  const visitor = await portal.signedIn({ email: '<i>\u202e@x.example', groups: ['Minato', 'both'] });
  portal.writeCompanies(COMPANIES.replace('Kim@', 'group:both Kim@'));
  portal.wait(60);
  const { text } = await visitor.open('');
  expect(text.match(/(?<=<li><a href=")[^<]*/g)).toEqual([
    `${portal.baseUrl}${HARBOUR}/index.html">Harbour &lt;Bank>`,
    `${portal.baseUrl}${MINATO}/index.html">株式会社みなと`,
  ]);
  expect(text).toContain('<bdi>&lt;i>\\u202e@x.example</bdi>');
  expect((await visitor.open(`${MINATO}/index.html`)).text).toContain(`<a href="${portal.baseUrl}">`);
});

describe('the companies file', () => {
  const page = `${HARBOUR}/index.html`;

  test('puts a viewer out of a running session within a minute, and lets one in', async () => {
    const portal = await portalWith();
    const kim = await portal.signedIn(KIM);
    const lee = await portal.signedIn(verified('lee@harbour.example'));
    const statuses = async () => [(await kim.request(page)).status, (await lee.request(page)).status];
    utimesSync(portal.companiesFile, 1, 1);
    portal.wait(60);
    expect(await statuses()).toEqual([200, 403]);
    // Of the same size and time.
    portal.writeCompanies(COMPANIES.replace('Kim@', 'Lee@'));
    utimesSync(portal.companiesFile, 1, 1);
    expect(statSync(portal.companiesFile).size).toBe(Buffer.byteLength(COMPANIES));
    portal.wait(10);
    expect(await statuses()).toEqual([403, 200]);
  });

  test.each<[string, string | undefined, RegExp]>([
    ['is gone', undefined, /no such file/],
    ['is empty', '', /no row has the header company_id/],
    ['has an open quote', `${COMPANIES}x,"`, /row 6/],
    ['is too large', COMPANIES + ' '.repeat(11e6), /larger than 10 MB/],
  ])('that %s lets only operators in after a minute, until it is back', async (_name, content, cause) => {
    const portal = await portalWith();
    const kim = await portal.signedIn(KIM);
    if (content === undefined) rmSync(portal.companiesFile);
    else portal.writeCompanies(content);
    portal.wait(59);
    expect((await kim.request(page)).status).toBe(200);
    portal.wait(1);
    const refused = await kim.request(page);
    expect([refused.status, headingOf(refused)]).toEqual([503, 'The pages are not available at the moment']);
    expect((await kim.request('health')).status).toBe(503);
    expect(fileIn(await portal.visitor(ROOT).open(page))).toBe(page);
    expect(portal.entries).toContainEqual({ event: 'problem', reason: expect.stringMatching(cause) });
    portal.writeCompanies(COMPANIES);
    portal.wait(2);
    expect([(await kim.request(page)).status, (await kim.request('health')).status]).toEqual([200, 200]);
  });
});

test('each view and each refusal is logged, with who and which company', async () => {
  const portal = await portalWith();
  const kim = portal.visitor({ ...KIM, sub: 'k' });
  await kim.open(`${HARBOUR}/reviews/2026-01.html`);
  await kim.open(`${MINATO}/index.html`);
  await kim.open('what?code=secret');
  await kim.signOut();
  const who = { who: KIM.email, subject: 'k' };
  const review = { company_id: HARBOUR, page: `${HARBOUR}/reviews/2026-01.html` };
  expect(portal.entries).toEqual([
    { event: 'refusal', who: null, subject: null, ...review, reason: 'not signed in' },
    {
      event: 'problem',
      reason: expect.stringMatching(/row 4: viewers: anyone can .* gmail.com.*lets nobody in/),
    },
    { event: 'sign-in', ...who },
    { event: 'view', ...who, ...review },
    { event: 'refusal', ...who, company_id: MINATO, page: `${MINATO}/index.html`, reason: 'not shared' },
    { event: 'refusal', ...who, company_id: null, page: null, reason: 'no such page' },
    { event: 'sign-out', ...who },
  ]);
});

test('a site that cannot be read is said to be unavailable, and no view is logged', async () => {
  const portal = await portalWith();
  const kim = await portal.signedIn(KIM);
  portal.site.read = async function* () {
    yield* await Promise.reject(new Error('Cannot read s3://site: AccessDenied'));
  };
  const answer = await kim.request(`${HARBOUR}/index.html`);
  expect([answer.status, answer.text.includes('s3://')]).toEqual([503, false]);
  expect(portal.entries.slice(-2)).toMatchObject([
    { event: 'problem', reason: expect.stringContaining('AccessDenied') },
    { event: 'refusal', company_id: HARBOUR },
  ]);
});

test('a site whose folder is gone is unavailable, and not healthy', async () => {
  const portal = await portalWith();
  const kim = await portal.signedIn(KIM);
  rmSync(portal.site.url(''), { recursive: true });
  for (const path of ['', `${HARBOUR}/index.html`, 'health'])
    expect((await kim.request(path)).status).toBe(503);
});

test('HEAD opens no file, and no other method gets a page', async () => {
  const portal = await portalWith();
  const kim = await portal.signedIn(KIM);
  portal.site.read = () => {
    throw new Error('Opened');
  };
  const statusOf = async (method: string, id: string) =>
    (await kim.request(`${id}/index.html`, { method })).status;
  expect([await statusOf('HEAD', HARBOUR), await statusOf('HEAD', MINATO)]).toEqual([200, 404]);
  for (const method of ['POST', 'PUT', 'DELETE', 'OPTIONS'])
    expect(await statusOf(method, HARBOUR)).toBe(405);
});
