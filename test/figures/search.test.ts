import { expect, test } from '@jest/globals';
import { addressIn, fragmentOf } from '../../lib/figures/address.js';
import type { ChangedResource } from '../../lib/figures/packed-resources.js';
import { resourceText, searchResources } from '../../lib/figures/resource-search.js';

const ROWS = Object.entries({
  one: { account_name: 'team-1', resource_id: 'arn:aws:s3:::logs', control_id: '1.2' },
  ten: { account_name: 'team-10', resource_id: 'arn:aws:s3:::team-1', control_id: '1.2.1' },
  test: { account_name: 'team-1-test', resource_id: 'AWS::::Account:1', control_id: 'S3.1' },
  tokyo: { account_name: '本番チーム1', resource_id: 'f(x)', control_title: 'Block public access' },
  osaka: { account_name: '本番チーム10', control_title: 'Public IPs block access' },
}).map(([name, row]) => ({
  name,
  text: resourceText(row as ChangedResource, name === 'test' ? ['S3.1', 'Listed', '一覧の題'] : undefined),
}));

test.each([
  ['team-1', 'one ten test'],
  ['"team-1"', 'one ten'],
  ['“ＴＥＡＭ-1”', 'one ten'],
  ['"team-1', 'one ten test'],
  ['account:"team-1"', 'one'],
  ['アカウント：「チーム1」', 'tokyo'],
  ['resource:team-1', 'ten'],
  ['"1.2"', 'one'],
  ['public access', 'tokyo osaka'],
  ['"public access"', 'tokyo'],
  ['"本番"', 'tokyo osaka'],
  ['"f(x)"', 'tokyo'],
  ['arn:aws:s3:::logs', 'one'],
  ['resource:arn:aws:s3:::logs', 'one'],
  ['"arn:aws:s3:::log"', ''],
  ['AWS::::Account:1', 'test'],
  ['title:listed 一覧', 'test'],
  ['region:team', ''],
  ['team-10 account:', 'ten'],
  ['""', 'one ten test tokyo osaka'],
])('%s finds %s', (query, names) => {
  expect(
    searchResources(ROWS, query)
      .map(({ name }) => name)
      .join(' '),
  ).toBe(names);
});

test('an address keeps any text, and an empty choice apart from none', () => {
  const address = { team: '', 'q.resources': '"a b" & #c=100% +本番', control: 'S3.1' };
  expect(addressIn(new URL(`file:///a${fragmentOf({ ...address, lang: undefined })}`).hash)).toEqual(address);
});
