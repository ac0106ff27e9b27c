import { setTimeout as sleep } from 'node:timers/promises';
import { z } from 'zod';
import { isNoAnswer, NoAnswerError, propertyOf, ServiceError, UsageError } from '../../errors.js';
import { jsonText } from '../../storage/content/json.js';
import { isProtected } from '../../validation.js';

/** Slack takes one message a second, and Teams four. */
const MS_BETWEEN_POSTS = { slack: 1_100, teams: 275 };
const ANSWER_WITHIN_MS = 20_000;
const LONGEST_WAIT_MS = 120_000;

/** When each URL may next be posted to by this process. Other processes are met as a 429. */
const nextPostAt = new Map<string, number>();

/** A secret holds the URL itself, or a JSON object with it as the one value, as the AWS console makes them. */
const secretSchema = z.union([
  jsonText
    .pipe(z.record(z.string(), z.string()))
    .transform((pairs) => Object.values(pairs))
    .pipe(z.tuple([z.string()]))
    .transform(([url]) => url),
  z.string(),
]);

/** The URL is the credential. So no error here quotes it, or keeps as its cause one that might. */
export async function postToWebhook(service: 'slack' | 'teams', url: string, body: string): Promise<void> {
  const giveUpAt = Date.now() + LONGEST_WAIT_MS;
  for (let attempt = 1; ; attempt++) {
    const turn = Math.max(nextPostAt.get(url) ?? 0, Date.now());
    nextPostAt.set(url, turn + MS_BETWEEN_POSTS[service]);
    await sleep(Math.max(turn - Date.now(), 0));
    const { status, headers, text } = await post(url, body);
    if (status >= 200 && status < 300) return;
    // After any other failure the message may have arrived, and must not be sent twice in haste.
    const isRefusedForNow = status === 429 || status === 503;
    const waitMs =
      1000 * (Number(headers.get('retry-after')) || attempt) + Math.random() * 250 * Math.min(attempt, 4);
    if (!isRefusedForNow || Date.now() + waitMs > giveUpAt) {
      const code = /^[a-z_]{1,60}$/.test(text) && !url.includes(text) ? ` (${text})` : '';
      const tries = attempt > 1 ? ` after ${attempt} tries` : '';
      throw new (status === 503 && attempt > 1 ? NoAnswerError : ServiceError)(
        `the webhook answered ${status}${code}${tries}${status < 400 ? ', and redirects are not followed' : ''}`,
      );
    }
    // Other digests for this URL wait too, or they would keep taking the slot.
    nextPostAt.set(url, Math.max(nextPostAt.get(url) ?? 0, Date.now() + waitMs));
  }
}

/** The URL in a secret, in the one spelling that tells whether two names lead to the same webhook. */
export function webhookUrlIn(secret: string): string {
  const text = secretSchema.parse(secret).trim();
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (url && isProtected(url) && url.username + url.password === '') return url.href;
  throw new UsageError('the secret must hold an https:// URL with no user name in it');
}

async function post(url: string, body: string): Promise<{ status: number; headers: Headers; text: string }> {
  try {
    const response = await fetch(url, {
      method: 'POST',
      headers: { 'content-type': 'application/json; charset=utf-8' },
      body,
      redirect: 'manual',
      signal: AbortSignal.timeout(ANSWER_WITHIN_MS),
    });
    return {
      status: response.status,
      headers: response.headers,
      text: await response.text().catch(() => ''),
    };
  } catch (error) {
    const code = propertyOf(propertyOf(error, 'cause'), 'code') ?? propertyOf(error, 'name');
    throw new (isNoAnswer(error) ? NoAnswerError : ServiceError)(
      `the webhook did not answer (${String(code)})`,
    );
  }
}
