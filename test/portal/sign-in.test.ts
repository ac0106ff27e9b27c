import { describe, expect, test } from '@jest/globals';
import fc from 'fast-check';
import { type Claims, CLIENT_SECRET, startProvider } from '../support/portal/provider.js';
import { fileIn, HARBOUR, MINATO } from '../support/portal/site.js';
import { headingOf, signInLink, verified } from '../support/portal/visitor.js';
import { KEY, portalWith, provider } from './scene.js';

const KIM = verified('kim@harbour.example');
const PAGE = `${HARBOUR}/index.html`;
const SESSION = '__Host-hubscore-session';
const DISCOVERY = '/.well-known/openid-configuration';
const rewriting = (wanted: string, change: (body: Claims) => Claims | Promise<Claims>) =>
  void (provider.rewrite = async (path, body) =>
    path === wanted ? { ...body, ...(await change(body)) } : body);

test('a link survives the sign-in with its fragment', async () => {
  const portal = await portalWith();
  const link = `${portal.baseUrl}${PAGE}#team=%E9%8A%80%E8%A1%8C+%26+Co&lang=ja`;
  const answer = await portal.visitor(KIM).open(link);
  expect([answer.url, fileIn(answer)]).toEqual([link, PAGE]);
});

test('a fragment too long for a cookie is dropped, and the longest that is kept fits', async () => {
  const portal = await portalWith();
  const link = (length: number) =>
    `${portal.baseUrl}${HARBOUR}/reviews/2026-01.html${'#q='.padEnd(length, 'x')}`;
  expect((await portal.visitor(KIM).open(link(2_000))).url).toBe(link(2_000));
  expect((await portal.visitor(KIM).open(link(5_000))).url).toBe(link(0).replace(/#.*/, ''));
});

test('no address leads a sign-in out of the portal', async () => {
  const portal = await portalWith();
  const visitor = portal.visitor(KIM);
  const piece = fc.constantFrom(
    '/',
    '//',
    '\\',
    '/\\',
    '../',
    ' ',
    '\t',
    '\r\n',
    '@',
    'https:',
    'else.example',
    '#',
    '?',
    '%2f',
    'é',
    PAGE,
    'auth/sign-out',
  );
  await fc.assert(
    fc.asyncProperty(fc.array(piece, { maxLength: 5 }), async (pieces) => {
      await visitor.request(await visitor.callback(pieces.join('')));
      expect(visitor.answers.at(-1)!.headers.get('location')).toMatch(
        new RegExp(`^${portal.baseUrl}(${PAGE})?(#[\\w%+=&.*-]*)?$`),
      );
    }),
    { numRuns: 40, examples: [[['//', 'else.example']], [['../']], [[PAGE, '#', '\r\n', 'é']]] },
  );
});

test('it asks for a code, with PKCE, and with a new state and nonce each time', async () => {
  const visitor = (await portalWith()).visitor();
  rewriting(DISCOVERY, () => ({
    code_challenge_methods_supported: undefined,
    scopes_supported: ['openid', 'email'],
  }));
  const ask = async () =>
    Object.fromEntries(new URL((await visitor.request('auth/sign-in')).next!).searchParams);
  const first = await ask();
  const random = expect.stringMatching(/^[\w-]{43}$/);
  expect(first).toEqual({
    client_id: 'hubscore-portal',
    response_type: 'code',
    redirect_uri: 'https://scores.example/portal/auth/callback',
    scope: 'openid email',
    code_challenge_method: 'S256',
    code_challenge: random,
    state: random,
    nonce: random,
  });
  const second = await ask();
  for (const name of ['code_challenge', 'state', 'nonce']) expect(second[name]).not.toBe(first[name]);
});

describe('an ID token', () => {
  const withToken = async (claims: Claims, hasOwnKey?: boolean) => {
    const portal = await portalWith();
    rewriting('/token', async ({ id_token }) => ({
      id_token: await provider.forge(String(id_token), claims, hasOwnKey),
    }));
    const visitor = portal.visitor(KIM);
    return {
      ...(await visitor.open(PAGE)),
      hasSession: visitor.cookies.has(SESSION),
      last: portal.entries.at(-1),
    };
  };

  test('that is only signed again is accepted', async () => expect(fileIn(await withToken({}))).toBe(PAGE));

  test.each<[string, Claims, RegExp, boolean?]>([
    ['with another key', {}, /signature/, false],
    ['of another issuer', { iss: 'https://else.example' }, /"iss"/],
    ['for another client', { aud: 'other' }, /"aud"/],
    ['that has expired', { exp: Math.floor(Date.now() / 1000) - 600 }, /"exp"/],
    ['of another sign-in', { nonce: 'other' }, /"nonce"/],
    ['without a nonce', { nonce: undefined }, /"nonce"/],
    ['of another person than userinfo', { sub: 'other' }, /"sub"/],
  ])('%s is refused', async (_name, claims, cause, hasOwnKey = true) =>
    expect(await withToken(claims, hasOwnKey)).toMatchObject({
      status: 400,
      hasSession: false,
      last: { event: 'refusal', reason: expect.stringMatching(cause) },
    }),
  );

  test("does not borrow userinfo's word that another address is verified", async () => {
    const answer = await withToken({ email: 'root@ops.example' });
    expect([fileIn(answer), answer.text.includes('root@')]).toEqual([PAGE, false]);
  });

  test('that says "not verified" is believed', async () =>
    expect((await withToken({ ...KIM, email_verified: false })).status).toBe(403));

  test('is enough where there is no userinfo, and the secret may go in the body', async () => {
    const other = await startProvider({
      features: { devInteractions: { enabled: false }, userinfo: { enabled: false } },
      clientAuthMethods: ['client_secret_post'],
      clientDefaults: { token_endpoint_auth_method: 'client_secret_post' },
    });
    const portal = await portalWith({ issuer: other.issuer });
    other.redirectUris.push(`${portal.baseUrl}auth/callback`);
    expect(fileIn(await portal.visitor(KIM).open(PAGE).finally(other.stop))).toBe(PAGE);
  });
});

describe("the provider's answer", () => {
  test('signs in no other browser, with or without a sign-in of its own', async () => {
    const portal = await portalWith();
    const callback = await portal.visitor(KIM).callback();
    const other = portal.visitor();
    expect((await other.request(callback)).status).toBe(400);
    const state = new URL((await other.request('auth/sign-in')).next!).searchParams.get('state');
    expect((await other.request(callback)).status).toBe(400);
    expect((await other.request(callback.replace(/state=[^&]*/, `state=${state}`))).status).toBe(400);
    expect(other.cookies.has(SESSION)).toBe(false);
  });

  test('must have the state that was sealed', async () => {
    const visitor = (await portalWith()).visitor(KIM);
    const callback = await visitor.callback();
    visitor.cookies.set('__Host-hubscore-sign-in-other', [...visitor.cookies.values()][0]);
    expect((await visitor.request(callback.replace(/state=[^&]*/, 'state=other'))).status).toBe(400);
  });

  test('counts for half an hour', async () => {
    const portal = await portalWith();
    const visitor = portal.visitor(KIM);
    const callback = await visitor.callback();
    portal.wait(30 * 60);
    expect(headingOf(await visitor.open(callback))).toBe('You are not signed in');
  });

  test('leads home when it is opened again, and leaves only the session', async () => {
    const visitor = (await portalWith()).visitor(KIM);
    const callback = await visitor.callback();
    await visitor.open(callback);
    expect([...visitor.cookies.keys()]).toEqual([SESSION]);
    expect(fileIn(await visitor.open(callback))).toBe(PAGE);
  });

  test('of a cancelled sign-in offers another, to the same place', async () => {
    const visitor = (await portalWith()).visitor();
    const refused = await visitor.open(`${PAGE}#view=changes`);
    expect([refused.status, headingOf(refused)]).toEqual([400, 'You are not signed in']);
    visitor.claims = KIM;
    expect((await visitor.open(signInLink(refused))).url).toMatch(/index\.html#view=changes$/);
  });

  test('leads each tab to its own page, and abandoned sign-ins do not pile up', async () => {
    const visitor = (await portalWith()).visitor(verified('auditor@audit.example'));
    for (let tab = 0; tab < 30; tab++) await visitor.request('auth/sign-in');
    expect(visitor.cookieHeader.length).toBeLessThan(6_000);
    const first = await visitor.callback(PAGE);
    const second = await visitor.callback(`${MINATO}/index.html`);
    expect([fileIn(await visitor.open(second)), fileIn(await visitor.open(first))]).toEqual([
      `${MINATO}/index.html`,
      PAGE,
    ]);
  });
});

describe('the session', () => {
  test.each([
    ['https://scores.example/', `${SESSION}=…; Max-Age=28800; Path=/; HttpOnly; Secure; SameSite=Lax`],
    ['http://127.0.0.1:9/', 'hubscore-session=…; Max-Age=28800; Path=/; HttpOnly; SameSite=Lax'],
  ])('at %s is a cookie that shows nothing', async (baseUrl, expected) => {
    const visitor = await (await portalWith({ baseUrl })).signedIn(KIM);
    const cookie = visitor.answers.at(-1)!.headers.getSetCookie().at(-1)!;
    expect(cookie.replace(/=[^;]*/, '=…')).toBe(expected);
    for (const part of cookie.split(/[^\w-]/))
      expect(part + Buffer.from(part, 'base64url')).not.toContain('harbour');
  });

  test('lasts eight hours, whatever the browser does', async () => {
    const portal = await portalWith();
    const visitor = await portal.signedIn(KIM);
    portal.wait(8 * 3600 - 1);
    expect((await visitor.request(PAGE)).status).toBe(200);
    portal.wait(1);
    expect((await visitor.request(PAGE)).status).toBe(401);
  });

  test('is nothing once it is changed, cut, or swapped for another cookie', async () => {
    const visitor = await (await portalWith()).signedIn(KIM);
    await visitor.request('auth/sign-in');
    const [sealed, attempt] = visitor.cookies.values();
    const changed = [30, 90, 150, 250, sealed.length - 5].map(
      (at) => sealed.slice(0, at) + (sealed[at] === 'a' ? 'b' : 'a') + sealed.slice(at + 1),
    );
    for (const value of [...changed, sealed.slice(0, -9), attempt, '%', JSON.stringify(KIM)]) {
      visitor.cookies.set(SESSION, value);
      expect((await visitor.request(PAGE)).status).toBe(401);
    }
  });

  test('outlives a rotation while its key is listed, and the first key seals', async () => {
    let keys = [KEY];
    const portal = await portalWith({ sessionKeys: async () => keys });
    const before = await portal.signedIn(KIM);
    keys = ['n'.repeat(32), KEY];
    const after = await portal.signedIn(KIM);
    expect((await before.request(PAGE)).status).toBe(200);
    keys = keys.slice(0, 1);
    expect([(await before.request(PAGE)).status, (await after.request(PAGE)).status]).toEqual([401, 200]);
  });

  test.each([
    [{}, 200],
    [{ baseUrl: 'https://scores.example/other/' }, 401],
    [{ clientId: 'other' }, 401],
    [{ issuer: 'http://127.0.0.1:9' }, 401],
  ])('at a portal with the same key and %j gets %d', async (settings, status) => {
    const cookie = (await (await portalWith()).signedIn(KIM)).cookieHeader;
    expect((await (await portalWith(settings)).visitor().request(PAGE, { headers: { cookie } })).status).toBe(
      status,
    );
  });

  test('holds the groups that count, of more than fit', async () => {
    const portal = await portalWith();
    const many = Array.from({ length: 200 }, () => crypto.randomUUID());
    const longest = { sub: 's'.repeat(255), email: '\u0001'.repeat(255) };
    expect(fileIn(await portal.visitor({ ...longest, groups: [...many, 'Minato'] }).open(''))).toBe(
      `${MINATO}/index.html`,
    );
    expect(fileIn(await portal.visitor({ groups: [...many, 'operators'] }).open(''))).toBe('index.html');
    expect(portal.entries).toContainEqual(
      expect.objectContaining({ reason: expect.stringContaining('do not fit') }),
    );
  });
});

describe('signing out', () => {
  test('lasts although the provider remembers, and the next sign-in asks who it is', async () => {
    const visitor = await (await portalWith()).signedIn(KIM);
    const leftOpen = await visitor.callback();
    const out = await visitor.signOut();
    expect([out.status, headingOf(out)]).toEqual([200, 'You have signed out']);
    expect(out.text).toContain(`href="${provider.issuer}/session/end?logout_uri=`);
    const back = await visitor.open(`${PAGE}#view=changes`);
    expect([back.status, headingOf(back)]).toEqual([401, 'You have signed out']);
    expect((await visitor.open(leftOpen)).status).toBe(400);

    expect((await visitor.request(signInLink(back))).next).toContain('prompt=login');
  });

  test('is forgotten at the next sign-in, and its page is not shown to someone who is in', async () => {
    const visitor = await (await portalWith()).signedIn({ ...KIM, sub: 'k' });
    await visitor.signOut();
    await visitor.signIn();
    expect([provider.logins, [...visitor.cookies.keys()]]).toEqual([2, [SESSION]]);
    expect(fileIn(await visitor.open('auth/signed-out'))).toBe(PAGE);
  });

  test.each<[Record<string, string>, boolean]>([
    [{ origin: 'https://else.example', 'sec-fetch-site': 'cross-site' }, true],
    [{ origin: 'null' }, true],
    [{ origin: 'null', 'sec-fetch-site': 'same-origin' }, false],
    [{}, false],
  ])('with %j leaves the session: %s', async (headers, isLeft) => {
    const visitor = await (await portalWith()).signedIn(KIM);
    await visitor.request('auth/sign-out');
    await visitor.signOut(headers);
    expect(visitor.cookies.has(SESSION)).toBe(isLeft);
  });

  test('works while the keys cannot be read', async () => {
    let isBroken = false;
    const portal = await portalWith({
      sessionKeys: async () => (isBroken ? Promise.reject(new Error('Denied')) : [KEY]),
    });
    const visitor = await portal.signedIn(KIM);
    isBroken = true;
    expect([(await visitor.request(PAGE)).status, (await visitor.request('health')).status]).toEqual([
      503, 503,
    ]);
    expect(headingOf(await visitor.signOut())).toBe('You have signed out');
  });
});

describe('a provider that is down', () => {
  test.each<[string, number | 'reset']>([
    ['*', 'reset'],
    ['*', 502],
    ['/token', 'reset'],
    ['/token', 500],
    ['/token', 429],
    ['/jwks', 503],
    ['/me', 503],
  ])('at %s (%s) is named as the cause, and those who are in carry on', async (path, fault) => {
    const portal = await portalWith();
    const inside = await portal.signedIn(KIM);
    provider.broken[path] = fault;
    const visitor = portal.visitor(KIM);
    const answer = await visitor.open(`${PAGE}#view=changes`);
    expect([answer.status, headingOf(answer)]).toEqual([503, 'Signing in is not possible at the moment']);
    expect(portal.entries.at(-1)).toEqual({
      event: 'problem',
      reason: expect.stringContaining(provider.issuer),
    });
    expect(fileIn(await inside.open(PAGE))).toBe(PAGE);
    expect(headingOf(await inside.signOut())).toBe('You have signed out');
    provider.reset();
    expect((await visitor.open(signInLink(answer))).url).toMatch(/index\.html#view=changes$/);
  });

  test.each<[string, object, Claims, RegExp]>([
    ['a wrong secret', { clientSecret: async () => 'wrong' }, {}, /check the client id and secret/],
    ['another issuer', {}, { issuer: 'https://else.example' }, /it calls itself "https:..else.example"/],
    [
      'a sign-in page on plain HTTP',
      {},
      { authorization_endpoint: 'http://else.example/auth' },
      /is plain HTTP/,
    ],
  ])('for %s says so in the log', async (_name, settings, metadata, cause) => {
    const portal = await portalWith(settings);
    rewriting(DISCOVERY, () => metadata);
    expect((await portal.visitor(KIM).open(PAGE)).status).toBe(503);
    expect(portal.entries.at(-1)).toEqual({ event: 'problem', reason: expect.stringMatching(cause) });
  });
});

test('every answer is no-store, cannot be framed and has a body, and no log has a token', async () => {
  const portal = await portalWith();
  const visitor = portal.visitor(KIM);
  const callback = await visitor.callback();
  await visitor.open(callback);
  const session = visitor.cookies.get(SESSION)!;
  for (const path of [`${MINATO}/index.html`, 'health', session]) await visitor.request(path);
  await visitor.request(PAGE, { method: 'PUT' });
  const redirected = await visitor.request('');
  await visitor.signOut();
  await visitor.request(PAGE);
  await visitor.request(callback);
  rewriting('/token', ({ access_token }) => ({ id_token: access_token }));
  await portal.visitor(KIM).open('');
  provider.broken['*'] = 500;
  await visitor.request('auth/sign-in');

  expect(new Set(visitor.answers.map(({ status }) => status))).toEqual(
    new Set([200, 303, 400, 401, 404, 405, 503]),
  );
  for (const { headers } of visitor.answers)
    expect(Object.fromEntries(headers)).toMatchObject({
      'cache-control': 'no-store',
      'content-security-policy': "frame-ancestors 'none'",
      'x-frame-options': 'DENY',
      'x-content-type-options': 'nosniff',
      'referrer-policy': 'same-origin',
      'strict-transport-security': 'max-age=31536000',
    });
  expect(redirected.text).not.toBe('');
  const log = JSON.stringify(portal.entries);
  expect(provider.secrets.length).toBeGreaterThan(5);
  for (const secret of [...provider.secrets, session, CLIENT_SECRET, KEY])
    expect(log).not.toContain(secret.slice(0, 20));
});

test("the portal's own pages open in the browser's language", async () => {
  const { text } = await (
    await portalWith()
  )
    .visitor()
    .request('', { headers: { 'accept-language': 'ja-JP,en;q=0.5' } });
  expect(text).toMatch(/<html lang="ja">.*<title>サインイン · hubscore/s);
});
