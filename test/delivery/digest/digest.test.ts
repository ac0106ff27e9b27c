import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { addDays } from '../../../lib/days.js';
import { readDigest } from '../../../lib/delivery/digest/digest.js';
import { digestMessage, plainText } from '../../../lib/delivery/digest/message.js';
import { webhookBody } from '../../../lib/delivery/digest/webhook-bodies.js';
import { folderStore, readText } from '../../support/files.js';
import { ACCOUNT, COMPANY, DATE, type TestFinding } from '../../support/findings.js';
import { publishDay, resultsIn } from '../../support/published.js';

const dayAt = (offset: number) => addDays(DATE, offset);
const failing = (resource: string, rest: Partial<TestFinding> = {}) => ({
  resource,
  result: 'FAILED',
  ...rest,
});

async function digestAfter(days: Record<number, Partial<TestFinding>[]>, job = {}) {
  const store = folderStore();
  for (const [offset, given] of Object.entries(days))
    await publishDay(store, dayAt(Number(offset)), given, job);
  return readDigest(resultsIn(store));
}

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
    8: [old, { control: 'S3.1' }, failing('new', { control: 'EC2.1' })],
  });
  const audience = { name: 'Harbour Bank', pageUrl: 'https://example.com/{company_id}' };
  expect(plainText(digestMessage(digest, audience))).toBe(
    `Harbour Bank: 33.33% (+8.33 points) Incomplete 2026-01-13

Score 33.33%: 1 of 3 controls pass
+8.33 points since 2026-01-12
One of the two days is incomplete, so this may not be a real change.

This day is incomplete. Findings are missing from these places, so the score may be too high or too low.
- ${ACCOUNT} in eu-west-1 has 0 of its usual 1 control

Newly failing: 1
- [High] EC2.1 · new · prod ${ACCOUNT} us-east-1

Became overdue: 1
- [Critical] IAM.4 No root key · old · prod ${ACCOUNT} us-east-1

Fixed: 1
- [High] S3.1 · mended · prod ${ACCOUNT} us-east-1

Open the report: https://example.com/${COMPANY}`,
  );
  expect(plainText(digestMessage(digest, { language: 'ja' }))).toContain('新たに期限超過: 1\n- [重大] IAM.4');
});

const critical = failing('a', { severity: 'CRITICAL' });
const far = { region: 'eu-west-1' };
test.each<[string, boolean, Record<number, Partial<TestFinding>[]>]>([
  ['a first day', true, { 0: [{}] }],
  ['the same failures', false, { 0: [critical], 7: [critical] }],
  ['a deadline that passes', true, { 0: [critical], 8: [critical] }],
  ['one that passed before', false, { 0: [critical], 8: [critical], 9: [critical] }],
  ['another resource under the same score', true, { 0: [failing('a')], 1: [failing('b')] }],
  ['a score that moves with no failure', true, { 0: [{}], 1: [{ result: 'WARNING' }] }],
  ['a new gap under the same score', true, { 0: [{}, far], 1: [{}] }],
  ['the same gap', false, { 0: [{}, far], 1: [{}], 2: [{}] }],
])('%s is news: %s', async (_name, isNews, days) => expect((await digestAfter(days)).has_news).toBe(isNews));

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
  const key = `_days/${COMPANY}/${DATE}.company.json`;
  await store.write(
    key,
    (await readText(store, key)).replace('"caveats":[]', '"caveats":[{"kind":"nothing_passed","names":[]}]'),
  );
  expect(plainText(digestMessage(await digestNow(), {}))).toContain(
    'No finding passed, so the export was probably filtered',
  );
});

test('without resources it names controls', async () => {
  const days = { 0: [failing('a'), { control: 'S3.1' }], 1: [{}, failing('b', { control: 'S3.1' })] };
  expect(await digestAfter(days, { resources: false })).toMatchObject({
    has_news: true,
    newly_failing: { worst: [{ control_id: 'S3.1', resource_id: null }] },
    fixed: { worst: [{ control_id: 'IAM.1' }] },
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
      const digest = { ...base, gaps, newly_failing: list, became_overdue: list, fixed: list };
      const messageWith = (most?: number) => digestMessage(digest, { name, language: 'ja' }, most);
      const [slack, teams] = (['slack', 'teams'] as const).map((service) =>
        webhookBody(service, messageWith),
      );

      const { blocks } = JSON.parse(slack);
      expect([slack.includes('<'), blocks.length <= 50]).toEqual([false, true]);
      for (const block of blocks) {
        expect(block.text.text.length).toBeLessThanOrEqual(3000);
        if (block.text.type !== 'plain_text') expect(block.text.text).toMatch(/^\*[^*]+\*$/);
      }
      expect([Buffer.byteLength(teams) < 28_000, /"TextBlock"|\{\{|\\ud/.test(teams)]).toEqual([true, false]);
      expect(teams).toContain('5,000');
      expect(messageWith().subject).toMatch(/^.{1,99}$/u);
    }),
    { numRuns: 60 },
  );
});
