import { inspect } from 'node:util';
import { expect, test } from '@jest/globals';
import { readCompaniesFile } from '../../../lib/companies/companies-file.js';
import { addDays } from '../../../lib/days.js';
import { deliverDigest } from '../../../lib/delivery/digest/deliver.js';
import { companyCall } from '../../support/delivery.js';
import { folderStore, memoryFile } from '../../support/files.js';
import { COMPANY, DATE } from '../../support/findings.js';
import { publishDay } from '../../support/published.js';
import { startWebhook } from '../../support/webhook.js';

const hook = await startWebhook();
let hooks = 0;

/** A company with one published day, and webhooks of its own, so that no test waits for another's rate limit. */
async function scene(notify = 'teams:a teams:b') {
  const store = folderStore();
  const own = `hunter2-${hooks++}`;
  await publishDay(store, DATE, [{}]);
  const list = await readCompaniesFile(memoryFile(`company_id,notify\n${COMPANY},${notify}`, 'c.csv'));
  const deliver = ({
    companies = async () => list,
    secretOf = async (name: string) => hook.url(`${own}/${name}`),
    isBackfill = false,
  } = {}) =>
    deliverDigest(companyCall(store, { companies, run: { id: 'run', date: DATE, isInRange: isBackfill } }), {
      secretOf,
    });
  return { store, deliver };
}
const reached = () => hook.received.map(({ path }) => path.split('/')[1]);

test('goes once to each target, also from two runs at once, and again only if it has changed', async () => {
  const { store, deliver } = await scene();
  const results = await Promise.all([deliver(), deliver()]);
  expect([results.map(({ detail }) => detail).sort(), reached()]).toEqual([
    ['Sent before', 'teams:a, teams:b'],
    ['a', 'b'],
  ]);
  await publishDay(store, DATE, [{ result: 'FAILED' }]);
  await deliver();
  expect(reached()).toEqual(['a', 'b', 'a', 'b']);
});

test.each([false, true])(
  'a target that fails holds back no other, and alone is sent to by a rerun, also on a later day: %s',
  async (isBackfill) => {
    const { deliver } = await scene();
    hook.answer = (path) => (path.endsWith('a') ? [500] : undefined);
    await expect(deliver()).rejects.toThrow(/^teams:a: the webhook answered 500$/);
    hook.answer = undefined;
    await deliver({ isBackfill });
    expect(reached()).toEqual(['b', 'a']);
  },
);

test('a backfill that changes a day does not tell those who have heard of it', async () => {
  const { store, deliver } = await scene();
  hook.answer = (path) => (path.endsWith('a') ? [500] : undefined);
  await expect(deliver()).rejects.toThrow('500');
  hook.answer = undefined;
  await publishDay(store, DATE, [{ result: 'FAILED' }]);
  await deliver({ isBackfill: true });
  expect(reached()).toEqual(['b', 'a']);
});

test('one that could not be sent for want of the companies file is owed too', async () => {
  const { deliver } = await scene('teams:a');
  await expect(deliver({ companies: () => Promise.reject(new Error('denied')) })).rejects.toThrow('denied');
  await deliver({ isBackfill: true });
  expect(reached()).toEqual(['a']);
});

test('nothing is sent by a backfill, of a day that a later one has followed, or when nothing changed', async () => {
  const backfill = await scene();
  const followed = await scene();
  const same = await scene();
  await publishDay(followed.store, addDays(DATE, 1), [{}]);
  await publishDay(same.store, addDays(DATE, -1), [{}]);
  const results = [
    await backfill.deliver({ isBackfill: true }),
    await followed.deliver(),
    await same.deliver(),
  ];
  expect([results.map(({ detail }) => detail), hook.attempts]).toEqual([
    ['A backfill sends nothing', 'A backfill sends nothing', 'Nothing changed'],
    0,
  ]);
});

test('a bad row fails it', async () => {
  await expect((await scene('email:a')).deliver()).rejects.toThrow('c.csv, row 2: notify');
});

test('a rate limit is waited out, unless that would take too long', async () => {
  const { deliver } = await scene('slack:a');
  hook.answer = () => [429, { 'retry-after': '3600' }];
  await expect(deliver()).rejects.toThrow('answered 429');
  hook.answer = () => (hook.attempts < 3 ? [429, { 'retry-after': '0.01' }] : undefined);
  await deliver();
  expect([hook.attempts, reached()]).toEqual([3, ['a']]);
});

test('a busy webhook is tried for as long as there is time, however often that is', async () => {
  const { deliver } = await scene('teams:a');
  hook.answer = () => [429, { 'retry-after': hook.attempts < 10 ? '0.01' : '3600' }];
  await expect(deliver()).rejects.toThrow('answered 429 after 10 tries');
});

test('a redirect is not followed', async () => {
  hook.answer = (path) => (path === 'elsewhere' ? undefined : [307, { location: hook.url('elsewhere') }]);
  await expect((await scene('teams:a')).deliver()).rejects.toThrow('redirects are not followed');
  expect(hook.attempts).toBe(1);
});

test.each([
  ['plain HTTP', () => 'http://hooks.invalid/hunter2', 'must hold an https:// URL'],
  ['a password', () => hook.url('a').replace('//', '//me:hunter2@'), 'must hold an https:// URL'],
  ['no URL', () => 'hunter2', 'must hold an https:// URL'],
  ['TLS to a server without it', () => hook.url('hunter2').replace('http:', 'https:'), 'did not answer'],
])('%s is an error that does not show the secret', async (_name, secret, message) => {
  const error = await (
    await scene('teams:a')
  )
    .deliver({ secretOf: async () => secret() })
    .catch((thrown) => thrown);
  expect([error.message, inspect(error).includes('hunter2'), hook.attempts]).toEqual([
    expect.stringContaining(message),
    false,
    0,
  ]);
});

test('a secret may be JSON with the URL as its one value', async () => {
  await (
    await scene('teams:a')
  ).deliver({ secretOf: async () => JSON.stringify({ url: hook.url('json/a') }) });
  expect(reached()).toEqual(['a']);
});

test('a damaged record of what was sent stops the digest, and says what to do', async () => {
  const { store, deliver } = await scene();
  await store.write(`_digests/${COMPANY}/${DATE}.json`, '{"vers');
  await expect(deliver()).rejects.toThrow("Delete it to send that day's digest again");
  expect(hook.attempts).toBe(0);
});
