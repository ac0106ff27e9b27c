import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { type Digest, readDigest } from '../../../lib/delivery/digest/digest.js';
import { DIGEST_LISTS } from '../../../lib/delivery/digest/lists.js';
import { digestMessage, plainText } from '../../../lib/delivery/digest/message.js';
import { webhookBody } from '../../../lib/delivery/digest/webhook-bodies.js';
import { folderStore } from '../../support/files.js';
import { ACCOUNT, COMPANY, DATE } from '../../support/findings.js';
import {
  addCaveat,
  asSecondRelease,
  dayAt,
  type Days,
  failing,
  partKey,
  publishDay,
  publishDays,
  resultsIn,
} from '../../support/published.js';

const digestAfter = async (days: Days, job = {}) =>
  readDigest(resultsIn(await publishDays(days, folderStore(), job)));

const listsOf = (digest: Digest) =>
  Object.fromEntries(
    DIGEST_LISTS.filter((name) => digest[name].count > 0).map((name) => [
      name,
      digest[name].worst.map((item) => item.resource_id),
    ]),
  );

test('has the score and its move, any gap, and what began failing, became overdue and was fixed', async () => {
  const old = failing('old', { control: 'IAM.4', severity: 'CRITICAL', title: 'No root key', name: 'prod' });
  const before = [
    old,
    failing('mended', { control: 'S3.1' }),
    { control: 'EC2.1' },
    failing('away', { region: 'eu-west-1' }),
  ];
  const digest = await digestAfter({
    0: before,
    7: before,
    8: [old, { control: 'S3.1', resource: 'mended' }, failing('new', { control: 'EC2.1' })],
  });
  const audience = { name: 'Harbour Bank', pageUrl: 'https://example.com/{company_id}' };
  expect(plainText(digestMessage(digest, audience))).toBe(
    `Harbour Bank: 33.33% (+8.33 points) Incomplete 2026-01-13

Score 33.33%: 1 of 3 controls pass
+8.33 points since 2026-01-12
One of the two days is incomplete, so this may not be a real change.

This day is incomplete. Findings from these places are missing or stale, so the score may be too high or too low.
- prod (${ACCOUNT}) in eu-west-1 has 0 of its usual 1 control

Newly failing: 1
- [High] EC2.1 · new · prod ${ACCOUNT} us-east-1

Became overdue: 1
- [Critical] IAM.4 No root key · old · prod ${ACCOUNT} us-east-1

Unconfirmed, and may still fail: 1
- [High] IAM.1 · away · prod ${ACCOUNT} eu-west-1

Fixed: 1
- [High] S3.1 · mended · prod ${ACCOUNT} us-east-1

Open the report: https://example.com/${COMPANY}`,
  );
  expect(plainText(digestMessage(digest, { language: 'ja' }))).toContain('新たに期限超過: 1\n- [重大] IAM.4');
});

const critical = failing('a', { severity: 'CRITICAL' });
const far = { region: 'eu-west-1' };
test.each<[string, boolean, Days]>([
  ['a first day', true, { 0: [{}] }],
  ['the same failures', false, { 0: [critical], 7: [critical] }],
  ['a deadline that passes', true, { 0: [critical], 8: [critical] }],
  ['one that passed before', false, { 0: [critical], 8: [critical], 9: [critical] }],
  ['another resource under the same score', true, { 0: [failing('a')], 1: [failing('b')] }],
  ['a score that moves with no failure', true, { 0: [{}], 1: [{ result: 'WARNING' }] }],
  ['a new gap under the same score', true, { 0: [{}, far], 1: [{}] }],
  [
    'a suppression under the same score',
    true,
    { 0: [failing('a')], 1: [failing('a', { workflow: 'SUPPRESSED' })] },
  ],
  ['the same gap', false, { 0: [{}, far], 1: [{}], 2: [{}] }],
])('%s is news: %s', async (_name, isNews, days) => expect((await digestAfter(days)).has_news).toBe(isNews));

test('each kind of change has its list, and the failures of a new account stand apart', async () => {
  const quiet = { workflow: 'SUPPRESSED' };
  const before = [
    ...['mended', 'hidden', 'deleted', 'unsure'].map((id) => failing(id)),
    failing('shown', quiet),
  ];
  const digest = await digestAfter({
    0: [...before, failing('back')],
    1: before,
    2: [
      ...['new', 'back', 'shown'].map((id) => failing(id)),
      { resource: 'mended' },
      failing('hidden', quiet),
      { resource: 'unsure', result: 'NOT_AVAILABLE' },
      failing('theirs', { account: '222222222222', name: 'sandbox' }),
    ],
  });
  expect(listsOf(digest)).toEqual({
    newly_failing: ['new'],
    returned: ['back'],
    suppressed: ['hidden'],
    unsuppressed: ['shown'],
    joined: ['theirs'],
    unconfirmed: ['unsure'],
    removed: ['deleted'],
    fixed: ['mended'],
  });
  expect(plainText(digestMessage(digest, {}))).toMatch(/Joined: sandbox\W+222222222222/);
});

test('of a day without changes it says only that a failure stopped', async () => {
  const store = await publishDays({ 0: [failing('a')], 1: [{ resource: 'a' }, failing('b')] });
  await asSecondRelease(store, dayAt(1));
  const digest = await readDigest(resultsIn(store));
  expect(listsOf(digest)).toEqual({ newly_failing: ['b'], stopped: ['a'] });
  expect(plainText(digestMessage(digest, {}))).not.toMatch(/fixed/i);
});

test.each<[string, Days, Days]>([
  ['a missed day is filled in', { 0: [failing('a')], 2: [{ resource: 'a' }] }, { 1: [failing('b')] }],
  [
    'the day before is run again to another result',
    { 0: [failing('a')], 1: [{ resource: 'a' }] },
    { 0: [failing('a'), failing('b')] },
  ],
])('its lists are in doubt once %s, until its day is run again', async (_name, days, late) => {
  const store = await publishDays(days);
  const isInDoubt = async () =>
    plainText(digestMessage(await readDigest(resultsIn(store)), {})).includes('too long or too short');
  const doubts = [await isInDoubt()];
  await publishDays(late, store);
  doubts.push(await isInDoubt());
  await publishDays(Object.fromEntries(Object.entries(days).slice(1)), store);
  expect([...doubts, await isInDoubt()]).toEqual([false, true, false]);
});

test('it says that the day before is damaged', async () => {
  const store = await publishDays({ 0: [failing('a')], 1: [failing('a')], 2: [failing('a')] });
  await store.write(partKey('standards_summary', dayAt(1)), 'x');
  const digest = await readDigest(resultsIn(store));
  expect(digest).toMatchObject({ previous_date: DATE, damaged_days: [dayAt(1)] });
  expect(plainText(digestMessage(digest, {}))).toMatch(/damaged.*2026-01-06|2026-01-06.*damaged/);
});

test('an old failure becomes overdue when it is no longer suppressed', async () => {
  const quiet = { ...critical, workflow: 'SUPPRESSED' };
  expect((await digestAfter({ 0: [quiet], 8: [quiet], 9: [critical] })).became_overdue.count).toBe(1);
});

test('it says what is doubtful about the findings that a day was made from', async () => {
  const store = folderStore();
  await publishDay(store, DATE, [failing('a')]);
  const digestNow = async () => readDigest(resultsIn(store));
  // A new key would change the hash of every digest that was sent, and send it again.
  expect(await digestNow()).not.toHaveProperty('caveats');
  await addCaveat(store, 'nothing_passed');
  expect(plainText(digestMessage(await digestNow(), {}))).toContain(
    'No finding passed, so the export was probably filtered',
  );
});

test('without resources it names controls, and calls none fixed', async () => {
  const days = { 0: [failing('a'), { control: 'S3.1' }], 1: [{}, failing('b', { control: 'S3.1' })] };
  expect(await digestAfter(days, { resources: false })).toMatchObject({
    has_news: true,
    newly_failing: { worst: [{ control_id: 'S3.1', resource_id: null }] },
    stopped: { worst: [{ control_id: 'IAM.1' }] },
    fixed: { count: 0 },
  });
});

test("any text stays text, and within each service's limits", async () => {
  const base = await digestAfter({ 0: [{}] });
  const anyText = fc
    .tuple(
      fc.constantFrom('<!channel>', '&', '𠮷', '*a*\n', '{{DATE(x)}}', '"'),
      fc.integer({ min: 0, max: 600 }),
    )
    .map(([unit, times]) => unit.repeat(times));
  fc.assert(
    fc.property(anyText, anyText, (text, name) => {
      const item = {
        severity: 'high',
        control_id: text,
        control_title: text,
        account_id: text,
        account_name: name,
        region_id: text,
        resource_id: text,
      } as const;
      const list = { count: 5000, worst: Array(10).fill(item) };
      const gaps = Array(500).fill({ account_id: text, region_id: text, controls: 0, usual_controls: 1 });
      const digest = {
        ...base,
        gaps,
        ...Object.fromEntries(DIGEST_LISTS.map((each) => [each, list])),
        joined_accounts: Array(500).fill(text),
      };
      const messageWith = (most?: number) => digestMessage(digest, { name, language: 'ja' }, most);
      const [slack, teams] = (['slack', 'teams'] as const).map((service) =>
        webhookBody(service, messageWith),
      );

      const { blocks } = JSON.parse(slack);
      expect([slack.includes('<'), blocks.length <= 50]).toEqual([false, true]);
      expect(slack.length).toBeLessThan(12_000);
      for (const block of blocks) {
        expect(block.text.text.length).toBeLessThanOrEqual(3000);
        if (block.text.type !== 'plain_text') expect(block.text.text).toMatch(/^\*[^*]+\*$/);
      }
      expect([Buffer.byteLength(teams) < 28_000, /"TextBlock"|\{\{|\\ud/.test(teams)]).toEqual([true, false]);
      expect(teams).toContain('5,000');
      expect(messageWith().subject).toMatch(/^.{1,99}$/u);
    }),
    { numRuns: 20 },
  );
});
