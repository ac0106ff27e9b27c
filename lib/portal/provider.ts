import * as oidc from 'openid-client';
import { z } from 'zod';
import { HubscoreError, messageOf, propertyOf, ServiceError } from '../errors.js';
import { isProtected } from '../validation.js';
import { type Person, personIn } from './person.js';

const TIMEOUT_SECONDS = 5;
// eslint-disable-next-line @typescript-eslint/no-deprecated -- It is marked so only to stand out.
const allowHttp = oidc.allowInsecureRequests;

/** The provider does not answer, or does not know this client. Nobody can sign in. */
export class ProviderDownError extends ServiceError {}
/** This one sign-in is not to be believed. */
export class SignInError extends HubscoreError {}

/** What ties the provider's answer to the browser that asked. */
export const checksSchema = z.object({ state: z.string(), nonce: z.string(), verifier: z.string() });
export type Checks = z.infer<typeof checksSchema>;

export interface ProviderSettings {
  readonly issuer: string;
  readonly clientId: string;
  readonly clientSecret: () => Promise<string>;
  readonly redirectUri: string;
}

/** The OpenID Connect provider. Each step discovers it anew, which shows at once that it is down, or has new keys. */
export class Provider {
  constructor(private readonly settings: ProviderSettings) {}

  /** `mustAsk` keeps the provider from letting in whoever used this browser last. */
  async begin(mustAsk: boolean): Promise<{ url: string; checks: Checks }> {
    const config = await this.discover();
    const checks = {
      state: oidc.randomState(),
      nonce: oidc.randomNonce(),
      verifier: oidc.randomPKCECodeVerifier(),
    };
    const url = oidc.buildAuthorizationUrl(config, {
      redirect_uri: this.settings.redirectUri,
      scope: config.serverMetadata().scopes_supported?.includes('groups')
        ? 'openid email groups'
        : 'openid email',
      state: checks.state,
      nonce: checks.nonce,
      // Always, since Cognito supports it without saying so.
      code_challenge: await oidc.calculatePKCECodeChallenge(checks.verifier),
      code_challenge_method: 'S256',
      ...(mustAsk && { prompt: 'login' }),
    });
    return { url: url.href, checks };
  }

  /** `query` is that of the callback. No token outlives this call. */
  async finish(query: string, { state, nonce, verifier }: Checks): Promise<Person> {
    const config = await this.discover(await this.settings.clientSecret());
    try {
      const tokens = await oidc.authorizationCodeGrant(config, new URL(query, this.settings.redirectUri), {
        expectedState: state,
        expectedNonce: nonce,
        pkceCodeVerifier: verifier,
      });
      const claims = tokens.claims();
      if (claims === undefined) throw new Error('there is no ID token');
      // Many providers keep the address or the groups out of the token.
      const more = config.serverMetadata().userinfo_endpoint
        ? [await oidc.fetchUserInfo(config, tokens.access_token, claims.sub)]
        : [];
      return personIn(claims.sub, [claims, ...more]);
    } catch (error) {
      if (isProvidersFault(error)) throw this.down(error);
      throw new SignInError(describe(error));
    }
  }

  /** Where the provider ends its own session, if it has such a page. */
  async signOutUrl(returnTo: string): Promise<string | undefined> {
    const config = await this.discover();
    // Cognito needs `logout_uri`. Others ignore it, and so need no second address registered.
    return config.serverMetadata().end_session_endpoint
      ? oidc.buildEndSessionUrl(config, { logout_uri: returnTo }).href
      : undefined;
  }

  private async discover(secret?: string): Promise<oidc.Configuration> {
    const issuer = new URL(this.settings.issuer);
    try {
      const config = await oidc.discovery(issuer, this.settings.clientId, secret, clientAuthentication, {
        timeout: TIMEOUT_SECONDS,
        execute: [oidc.enableNonRepudiationChecks, ...(issuer.protocol === 'http:' ? [allowHttp] : [])],
      });
      const { authorization_endpoint, token_endpoint, userinfo_endpoint, end_session_endpoint, jwks_uri } =
        config.serverMetadata();
      for (const url of [
        authorization_endpoint,
        token_endpoint,
        userinfo_endpoint,
        end_session_endpoint,
        jwks_uri,
      ])
        if (url !== undefined && !isProtected(new URL(url))) throw new Error(`${url} is plain HTTP`);
      return config;
    } catch (error) {
      throw this.down(error);
    }
  }

  private down(error: unknown): ProviderDownError {
    return new ProviderDownError(`Cannot use the provider ${this.settings.issuer}: ${describe(error)}`);
  }
}

/** The standard's default, unless the provider does without it. */
const clientAuthentication: oidc.ClientAuth = (server, ...request) => {
  const takesBasic = server.token_endpoint_auth_methods_supported?.includes('client_secret_basic') ?? true;
  (takesBasic ? oidc.ClientSecretBasic() : oidc.ClientSecretPost())(server, ...request);
};

function isProvidersFault(error: unknown): boolean {
  const status = statusOf(error) ?? 0;
  return (
    status >= 500 ||
    [401, 429].includes(status) ||
    (error instanceof oidc.ResponseBodyError && error.error.endsWith('_client')) ||
    propertyOf(error, 'code') === 'OAUTH_TIMEOUT' ||
    [error, propertyOf(error, 'cause')].some((each) => propertyOf(each, 'name') === 'TypeError') // As `fetch` fails.
  );
}

function statusOf(error: unknown): number | undefined {
  return [error, propertyOf(error, 'cause')]
    .map((each) => propertyOf(each, 'status'))
    .find((status) => typeof status === 'number');
}

const codeSchema = z.string().regex(/^[a-z_]{1,40}$/);

/** The library's own words, and the provider's code. The provider's description might quote a token. */
function describe(error: unknown): string {
  const cause = propertyOf(error, 'cause');
  const status = statusOf(error);
  const details = [
    propertyOf(cause, 'message'),
    codeSchema.safeParse(propertyOf(error, 'error')).data,
    status !== undefined && `status ${status}`,
    status === 401 && 'check the client id and secret',
    propertyOf(cause, 'attribute') === 'issuer' &&
      `it calls itself ${JSON.stringify(propertyOf(propertyOf(cause, 'body'), 'issuer'))}`,
  ].filter((each) => typeof each === 'string');
  return [messageOf(error), ...details].join('; ');
}
