import type { Claims } from './provider.js';

export const verified = (email: string, more: Claims = {}) => ({ email, email_verified: true, ...more });

/** A browser without a screen. It goes to the portal and the provider, and nowhere else. */
export class Visitor {
  readonly cookies = new Map<string, string>();
  /** Every answer of the portal. */
  readonly answers: Response[] = [];
  private readonly providerCookies = new Map<string, string>();

  constructor(
    private readonly baseUrl: string,
    private readonly issuer: string,
    /** Who they say they are when the provider asks. Without, they cancel. */
    public claims?: Claims,
    private readonly toPortal: (request: Request) => Promise<Response> | Response = fetch,
  ) {}

  get cookieHeader() {
    return headerOf(this.cookies);
  }

  /** One request. `address` may be from the base URL. */
  async request(address: string, { headers, ...init }: RequestInit = {}) {
    const url = /^https?:/.test(address) ? address : this.baseUrl + address;
    const isPortal = new URL(url).origin === new URL(this.baseUrl).origin;
    if (!isPortal && !url.startsWith(`${this.issuer}/`)) throw new Error(`Sent to ${url}`);
    const jar = isPortal ? this.cookies : this.providerCookies;
    const claims = !isPortal && { 'x-claims': encodeURIComponent(JSON.stringify(this.claims ?? null)) };
    const request = new Request(url, {
      ...init,
      redirect: 'manual',
      headers: { cookie: headerOf(jar), ...claims, ...headers },
    });
    const response = await (isPortal ? this.toPortal(request) : fetch(request));
    if (isPortal) this.answers.push(response);
    for (const cookie of response.headers.getSetCookie()) {
      const [, name, value] = /^([^=]+)=([^;]*)/.exec(cookie)!;
      if (value === '') jar.delete(name);
      else if (name.length + value.length <= 4096) jar.set(name, value);
    }
    const location = response.headers.get('location');
    return {
      url,
      status: response.status,
      next: location && new URL(location, url).href,
      text: await response.text(),
    };
  }

  /** Follows redirects, and does what the script of the portal's own pages does. */
  async open(address: string, { until, ...init }: RequestInit & { until?: string } = {}) {
    let answer = await this.request(address, init);
    for (let steps = 0; steps < 20; steps++) {
      const next = answer.next ?? (answer.text.includes(' data-at-once') && signInLink(answer));
      if (!next) return answer;
      if (until && next.includes(until)) return { ...answer, next };
      answer = await this.request(next);
    }
    throw new Error(`${address} redirects without end`);
  }

  /** The address with which the provider sends them back, not yet opened. */
  async callback(to = '') {
    return (await this.open(`auth/sign-in?to=${encodeURIComponent(to)}`, { until: 'auth/callback?' })).next!;
  }

  async signIn() {
    await this.request(await this.callback());
    return this;
  }

  signOut = (headers = { origin: new URL(this.baseUrl).origin } as Record<string, string>) =>
    this.open('auth/sign-out', { method: 'POST', headers });
}

export function signInLink({ url, text }: { url: string; text: string }) {
  return /id="sign-in" href="([^"]*)"/.exec(text)![1] + encodeURIComponent(new URL(url).hash);
}

/** The English heading of one of the portal's own pages. */
export const headingOf = ({ text }: { text: string }) => /<h1><span class="in-en">([^<]*)/.exec(text)?.[1];

const headerOf = (jar: Map<string, string>) => [...jar].map((pair) => pair.join('=')).join('; ');
