import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { AcceptedRisks, UnusedRisks } from '../../../lib/changes/risks/accepted-risks.js';
import { PatternIndex } from '../../../lib/changes/risks/pattern-index.js';

const matching = (patterns: string[], text: string) => {
  const found: string[] = [];
  new PatternIndex(new Map(patterns.map((each) => [each, each]))).forEachMatch(text, (each) =>
    found.push(each),
  );
  return found.sort();
};

test('the index finds just the patterns that a regular expression would, each once', () => {
  const piece = fc.constantFrom('a', 'b', 'ab', 'aaaa', 'abab', 'aabbaabb', 'あ.', '\n');
  const joined = (part: fc.Arbitrary<string>) =>
    fc.array(part, { maxLength: 5 }).map((parts) => parts.join(''));
  const patterns = fc.uniqueArray(joined(fc.oneof(piece, fc.constant('*'))), { maxLength: 150, size: 'max' });
  let matches = 0;
  fc.assert(
    fc.property(patterns, joined(piece), (all, text) => {
      const fits = (each: string) =>
        new RegExp(`^${each.replaceAll('.', '\\.').replace(/\*+/g, '.*')}$`, 's').test(text);
      expect(matching(all, text)).toEqual(all.filter(fits).sort());
      matches += all.filter(fits).length;
    }),
    { numRuns: 400 },
  );
  expect(matches).toBeGreaterThan(1000);
});

test('a pattern that would make a regular expression run for ever gets its answer', () => {
  const patterns = Array.from({ length: 20 }, (_, n) => `${'*aaaaaaaa'.repeat(40 + n)}*b*`);
  expect([matching(patterns, 'a'.repeat(100_000)), matching(patterns, `${'a'.repeat(320)}b`)]).toEqual([
    [],
    [patterns[0]],
  ]);
});

const risk = (resource_id: string, until: string, account_id = '') => ({
  control_id: 's3.2',
  account_id,
  resource_id,
  until,
  reason: 'Why',
  approved_by: 'Who',
});
const failure = (resource_id: string, account_id = '1', control_id = 'S3.2') => ({
  control_id,
  account_id,
  resource_id,
});

test('the risk that lasts longest counts, within its control and account', () => {
  const all = [
    risk('www', '2026-03-01'),
    risk('www', '2026-05-01'),
    risk('w*', '2026-04-01'),
    risk('', '2026-06-01', '2'),
  ];
  for (const order of [all, all.toReversed()]) {
    const risks = new AcceptedRisks(order);
    expect(
      [failure('www'), failure('web'), failure('WWW'), failure('www', '2'), failure('www', '1', 'S3.20')].map(
        (each) => risks.find(each)?.until,
      ),
    ).toEqual(['2026-05-01', '2026-04-01', undefined, '2026-06-01', undefined]);
  }
});

test('a row that another outlasts is not unused', () => {
  const unused = new UnusedRisks(
    new AcceptedRisks([
      risk('www', '2026-03-01'),
      risk('www', '2026-05-01'),
      risk('', '2026-06-01'),
      risk('ww', '2026-06-01'),
    ]),
  );
  unused.add([failure('www')]);
  expect(unused.all).toEqual([risk('ww', '2026-06-01')]);
});
