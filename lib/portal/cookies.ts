import type { Context } from 'hono';
import { getCookie, setCookie } from 'hono/cookie';
import { defaults, seal, unseal } from 'iron-webcrypto';
import { z } from 'zod';
import type { Clock } from '../days.js';
import { type Person, personSchema } from './person.js';
import { checksSchema } from './provider.js';

const HOUR_SECONDS = 3_600;
const SESSION_SECONDS = 8 * HOUR_SECONDS;
/** Long enough to choose a first password and set up a second factor. */
const ATTEMPT_SECONDS = HOUR_SECONDS / 2;
const SIGNED_OUT_SECONDS = 365 * 24 * HOUR_SECONDS;

/** A browser drops a cookie of more than 4,096 bytes, and sealing adds a third and some. */
const PERSON_BYTES = 2_600;
/** Of the sign-ins in other tabs. API Gateway takes 10 KB of headers. */
const OTHER_ATTEMPTS_BYTES = 5_000;

const SESSION = 'session';
const SIGNED_OUT = 'signed-out';
const ATTEMPT = 'sign-in-';

/** A sign-in that is under way. `to` is where it leads, from the base URL. */
const attemptSchema = checksSchema.extend({ to: z.string() });
export type Attempt = z.infer<typeof attemptSchema>;

const sealedSchema = z.object({ version: z.literal(1), expiresAt: z.number(), value: z.unknown() });

export interface CookieSettings {
  readonly isSecure: boolean;
  /** The first seals, and any opens. */
  readonly keys: () => Promise<readonly string[]>;
  /** A cookie opens only for the portal and the provider that it was sealed for. */
  readonly audience: string;
  readonly clock: Clock;
}

/** All that the portal remembers. The browser keeps it, and can neither read nor change it. */
export class Cookies {
  /** `__Host-` keeps a neighbouring host from planting one. */
  private readonly prefix: string;

  constructor(private readonly settings: CookieSettings) {
    this.prefix = `${settings.isSecure ? '__Host-' : ''}hubscore-`;
  }

  async person(c: Context): Promise<Person | undefined> {
    return personSchema.safeParse(await this.open(c, SESSION)).data;
  }

  /** Returns how many of the last groups did not fit. */
  async startSession(c: Context, person: Person): Promise<number> {
    const groups = whileFitting(person.groups, PERSON_BYTES - bytesOf({ ...person, groups: [] }));
    await this.seal(c, SESSION, { ...person, groups }, SESSION_SECONDS);
    if (this.hasSignedOut(c)) this.remove(c, SIGNED_OUT);
    return person.groups.length - groups.length;
  }

  /** A sign-in that another tab left open ends too, or Back could finish it. */
  endSession(c: Context): void {
    for (const name of [SESSION, ...this.attempts(c).map(([each]) => each)]) this.remove(c, name);
    this.set(c, SIGNED_OUT, '1', SIGNED_OUT_SECONDS);
  }

  hasSignedOut(c: Context): boolean {
    return getCookie(c, this.prefix + SIGNED_OUT) !== undefined;
  }

  async addAttempt(c: Context, attempt: Attempt): Promise<void> {
    const newestFirst = this.attempts(c).reverse();
    const kept = whileFitting(newestFirst, OTHER_ATTEMPTS_BYTES).length;
    for (const [name] of newestFirst.slice(kept)) this.remove(c, name);
    await this.seal(c, ATTEMPT + attempt.state, attempt, ATTEMPT_SECONDS);
  }

  /** Each can be taken once. */
  async takeAttempt(c: Context, state: string): Promise<Attempt | undefined> {
    const attempt = attemptSchema.safeParse(await this.open(c, ATTEMPT + state)).data;
    if (attempt) this.remove(c, ATTEMPT + state);
    return attempt;
  }

  /** Browsers send the oldest first. */
  private attempts(c: Context): [name: string, value: string][] {
    return Object.entries(getCookie(c))
      .filter(([name]) => name.startsWith(this.prefix + ATTEMPT))
      .map(([name, value]) => [name.slice(this.prefix.length), value]);
  }

  private async seal(c: Context, name: string, value: unknown, seconds: number): Promise<void> {
    const [password = ''] = await this.passwords();
    const expiresAt = this.settings.clock().getTime() + seconds * 1_000;
    this.set(c, name, await seal({ version: 1, expiresAt, value }, password, defaults), seconds);
  }

  private async open(c: Context, name: string): Promise<unknown> {
    const cookie = getCookie(c, this.prefix + name);
    if (cookie === undefined) return undefined;
    for (const password of await this.passwords()) {
      const opened = sealedSchema.safeParse(
        await unseal(cookie, password, defaults).catch(() => undefined),
      ).data;
      if (opened && opened.expiresAt > this.settings.clock().getTime()) return opened.value;
    }
    return undefined;
  }

  private async passwords(): Promise<string[]> {
    return (await this.settings.keys()).map((key) => `${key} ${this.settings.audience}`);
  }

  private remove(c: Context, name: string): void {
    this.set(c, name, '', 0);
  }

  /** Lax, since a strict cookie would not come along from a digest's link, or back from the provider. */
  private set(c: Context, name: string, value: string, maxAge: number): void {
    const { isSecure: secure } = this.settings;
    setCookie(c, this.prefix + name, value, { httpOnly: true, sameSite: 'Lax', secure, path: '/', maxAge });
  }
}

function bytesOf(value: unknown): number {
  return Buffer.byteLength(JSON.stringify(value));
}

function whileFitting<T>(items: readonly T[], bytes: number): T[] {
  let used = 0;
  return items.filter((item) => (used += bytesOf(item) + 1) <= bytes);
}
