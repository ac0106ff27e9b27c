import { generateKeyPairSync } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { decodeJwt, SignJWT } from 'jose';

/** It warns that it runs on Node 20, and that it keeps its state in memory. */
const { warn } = console;
console.warn = (...words) => String(words[0]).includes('oidc-provider') || warn(...words);
const { default: OidcProvider } = await import('oidc-provider');

export const CLIENT_ID = 'hubscore-portal';
export const CLIENT_SECRET = 'hunter2 & more: ~+%';

export type Claims = Record<string, unknown>;
const newKey = () => generateKeyPairSync('rsa', { modulusLength: 2048 }).privateKey;

/** oidc-provider on loopback. Its sign-in page takes the person's claims from the header `x-claims`. */
export async function startProvider(configuration: object = {}) {
  const server = createServer();
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const issuer = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  const key = newKey();
  const accounts = new Map<string, Claims>();
  const own = {
    issuer,
    redirectUris: [] as string[],
    /** Every token and code that it has given out. */
    secrets: [] as string[],
    /** How often it has asked somebody who they are. */
    logins: 0,
    /** Paths that fail, and how. */
    broken: {} as Record<string, number | 'reset'>,
    /** Changes a JSON answer before it is sent. */
    rewrite: undefined as ((path: string, body: Claims) => Claims | Promise<Claims>) | undefined,
    /** Signs an ID token again, with other claims or another key. */
    forge: (token: string, claims: Claims, hasOwnKey = true) =>
      new SignJWT({ ...decodeJwt(token), ...claims })
        .setProtectedHeader({ alg: 'RS256', kid: 'one' })
        .sign(hasOwnKey ? key : newKey()),
    reset: () => Object.assign(own, { broken: {}, rewrite: undefined, logins: 0 }),
    stop: () => server.close().closeAllConnections(),
  };
  const provider = new OidcProvider(issuer, {
    clients: [
      { client_id: CLIENT_ID, client_secret: CLIENT_SECRET, redirect_uris: ['https://unused.example'] },
    ],
    jwks: { keys: [{ ...key.export({ format: 'jwk' }), kid: 'one' }] },
    cookies: { keys: ['test'] },
    claims: { email: ['email', 'email_verified'], groups: ['groups', 'cognito:groups'] },
    pkce: { required: () => true },
    features: { devInteractions: { enabled: false } },
    ttl: Object.fromEntries(
      ['AccessToken', 'Grant', 'IdToken', 'Interaction', 'Session'].map((name) => [name, 600]),
    ),
    findAccount: (_context, sub) => ({ accountId: sub, claims: () => ({ ...accounts.get(sub), sub }) }),
    renderError: (context, { error }) => void (context.body = error),
    ...configuration,
  });
  // A portal's port is known only once it runs.
  provider.Client.prototype.redirectUriAllowed = (uri: string) => own.redirectUris.includes(uri);
  provider.use(async (context, next) => {
    await next();
    const { access_token, id_token } = context.body ?? {};
    const code = /[?&]code=([^&]+)/.exec(context.response.get('location') ?? '')?.[1];
    own.secrets.push(...[access_token, id_token, code].filter(Boolean));
    if (own.rewrite && context.response.is('json'))
      context.body = await own.rewrite(context.path, context.body);
  });
  const answer = provider.callback();
  server.on('request', async (request, response) => {
    const path = request.url!.replace(/\?.*/, '');
    const fault = own.broken[path] ?? own.broken['*'];
    if (fault === 'reset') return void response.destroy();
    if (fault) return void response.writeHead(fault).end('Broken');
    if (!path.startsWith('/interaction/')) return answer(request, response);
    own.logins++;
    const claims = JSON.parse(decodeURIComponent(String(request.headers['x-claims'] ?? 'null')));
    if (claims === null) return provider.interactionFinished(request, response, { error: 'access_denied' });
    const accountId = claims.sub ?? `id-${accounts.size}`;
    accounts.set(accountId, claims);
    const grant = new provider.Grant({ accountId, clientId: CLIENT_ID });
    grant.addOIDCScope('openid email groups');
    await provider.interactionFinished(request, response, {
      login: { accountId },
      consent: { grantId: await grant.save() },
    });
  });
  return own;
}
