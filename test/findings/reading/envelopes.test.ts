import { describe, expect, test } from '@jest/globals';
import fc from 'fast-check';
import { readAsBronze } from '../../../lib/findings/ingest.js';
import { findingsFile } from '../../../lib/findings/reading/findings-file.js';
import { ReadingTally } from '../../../lib/findings/reading/reading-tally.js';
import { anyFindings } from '../../support/arbitraries.js';
import type { Json } from '../../support/aws/synth.js';
import { memoryFile } from '../../support/files.js';
import { asff, COMPANY, ocsf } from '../../support/findings.js';
import { csvOf, flattened, sentinelRow } from '../../support/rows.js';
import { read, tallyOf } from './read.js';

const json = JSON.stringify;
const ONE = asff({ id: 'one', workflow: 'SUPPRESSED', processed: '2026-01-04T11:00:00Z' });
const TWO = asff({ id: 'two', result: 'FAILED', processed: '2026-01-04T11:00:00Z' });
const [one, two] = await read([ONE, TWO]);

test('random findings in random envelopes give the bronze of the plain ones', async () => {
  const key = fc.constantFrom(
    '_raw',
    'result',
    'data',
    'a.b',
    'finding',
    'findings',
    'message',
    'rows',
    'Id',
    '件',
    '__proto__',
  );
  const noise = fc.dictionary(
    fc.constantFrom('id', 'host', 'events', 'body', 'AwsAccountId', 'product_name', 'severity', 'tags.0'),
    fc.oneof(fc.jsonValue({ maxDepth: 2 }), fc.constantFrom('{"cut', '[x] failed')),
  );
  const layer = fc.oneof(
    fc.tuple(key, noise).map(([name, others]) => (inner: unknown) => ({ ...others, [name]: inner })),
    key.map((name) => (inner: unknown) => ({ [name]: json(inner) })),
    fc.constant((inner: unknown) => ({ log: `<14>Jan 4 host: ${json({ event: inner })}` })),
    fc.constant((inner: unknown) => ({ original: json(inner), parsed: inner })),
    fc.constant((inner: unknown) => [inner]),
  );
  const bronzeOf = async (text: string, name: string) => {
    const arrival = { company: COMPANY, time: new Date('2026-01-04T12:00:00Z') };
    // A key has the hash of the file's rows.
    const files = await readAsBronze(findingsFile(memoryFile(text, name)), arrival, new ReadingTally());
    return files.map(({ key }) => key);
  };
  await fc.assert(
    fc.asyncProperty(
      anyFindings,
      fc.array(layer, { maxLength: 4 }),
      fc.boolean(),
      fc.boolean(),
      async (all, layers, isEach, isCsv) => {
        const records = all
          .slice(0, 12)
          .map((each) => (each.format === 'asff' ? asff : ocsf)({ ...each, id: each.id ?? 'x' }));
        const wrapped = (isEach ? records : [records]).map((inner) =>
          layers.reduce((value: unknown, wrap) => wrap(value), inner),
        );
        const text = isCsv
          ? csvOf(wrapped.map((value) => ({ at: 'noon', payload: json(value) })))
          : wrapped.map((value) => json(value)).join('\n');
        expect(await read(text, 'wrapped')).toEqual(await read(records));
        expect(await bronzeOf(text, 'wrapped')).toEqual(await bronzeOf(json(records), 'plain'));
      },
    ),
    { numRuns: 300 },
  );
});

describe('a record', () => {
  const hits = (source: (each: Json) => unknown) => ({
    took: 3,
    hits: { hits: [ONE, TWO].map((each) => ({ _id: 'x', _source: source(each) })) },
  });
  const event = (each: Json) => ({ source: 'aws.securityhub', detail: { findings: [each] } });
  const rows = [ONE, TWO].map(sentinelRow);
  const padding = 'x'.repeat(6e6);

  test.each<[string, unknown, string]>([
    [
      'of Elasticsearch',
      hits((each) => ({ data: { aws: { finding: each } } })),
      'hits.hits._source.data.aws.finding',
    ],
    ['too large to parse whole', hits((each) => ({ padding, finding: each })), 'hits.hits._source.finding'],
    [
      'with a finding under each key, too large to parse whole',
      { a: { ...ONE, padding }, b: { ...TWO, padding }, c: 1 },
      'a, b',
    ],
    [
      "of Splunk's, with the fields that it extracted",
      [ONE, TWO].map((each) => ({
        result: { ...flattened(event(each), { lists: 'lines' }), _raw: json(event(each)) },
      })),
      'result._raw.detail.findings',
    ],
    [
      'of the same, for an event of two findings',
      { _raw: json({ findings: [ONE, TWO] }), ...flattened({ f: [ONE, TWO] }, { lists: 'lines' }) },
      '_raw.findings',
    ],
    [
      'with only those fields',
      [ONE, TWO].map((each) => flattened(event(each), { lists: 'lines' })),
      'detail.findings{}',
    ],
    [
      'with a copy that was cut short',
      hits((each) => ({ full_log: json(each).slice(0, -30), data: each })),
      'hits.hits._source.data',
    ],
    ["of Sentinel's", rows, 'RawData.findings'],
    [
      "of the Log Analytics API's",
      {
        tables: [{ columns: Object.keys(rows[0]).map((name) => ({ name })), rows: rows.map(Object.values) }],
      },
      'tables.rows.RawData.findings',
    ],
  ])('%s gives each finding once, and says where', async (_name, content, place) => {
    expect(await read(content)).toEqual([one, two]);
    expect((await tallyOf(content)).describe()).toBe(
      `2 findings in 1 file; found under ${place}; left out none`,
    );
  });

  test('may have a copy that was cut short before its id', async () =>
    expect(await read({ cut: json(ONE).slice(0, 30), whole: ONE })).toEqual([one]));

  test('gives a newer version in another spelling too, and a mere respelling once', async () => {
    const respelled = (Status: string) => ({ ...ONE, Workflow: undefined, workflow: { Status } });
    expect(await read({ a: ONE, b: respelled('NEW') })).toHaveLength(2);
    expect(await read({ a: respelled('SUPPRESSED'), b: ONE })).toEqual([one]);
  });

  test('may have words before and after the JSON, which must then be whole', async () => {
    expect(await read({ log: `[info] got ${json(ONE)} in 3 ms` })).toEqual([one]);
    await expect(read([TWO, { log: `<14>host: ${json(ONE).slice(0, -9)}` }])).rejects.toThrow(
      'inside log is malformed or cut off',
    );
  });

  test('gives two versions of a finding both', async () =>
    expect(await read({ old: ONE, new: { ...ONE, Workflow: { Status: 'NEW' } } })).toMatchObject([
      { workflow: 'SUPPRESSED' },
      { workflow: 'NEW' },
    ]));

  test.each<[string, unknown]>([
    ['plain', { ...ONE, Note: { Text: json(TWO) }, RelatedFindings: [TWO] }],
    ['respelled', { ...ONE, Workflow: undefined, workflow: ONE.Workflow, note: json(TWO), related: [TWO] }],
    ['flat', { ...flattened(ONE), 'Note.Text': json(TWO) }],
    [
      'beside a change to another',
      [ONE, { requestParameters: { findingIdentifiers: [{ Id: 'two', ProductArn: TWO.ProductArn }] } }],
    ],
    [
      'beside a search for another',
      [
        ONE,
        {
          filters: {
            Id: [{ Value: 'two' }],
            ProductArn: [{ Value: 'x' }],
            ComplianceStatus: [{ Value: 'FAILED' }],
          },
        },
      ],
    ],
  ])('that only mentions a finding does not give it: %s', async (_name, content) => {
    expect(await read(content)).toEqual([one]);
    expect(await read({ envelope: json(content) })).toEqual([one]);
  });
});

describe('a refusal', () => {
  const down = (keys: number, inner: unknown): unknown => (keys === 0 ? inner : { k: down(keys - 1, inner) });
  const nested = (depth: number) => '['.repeat(depth) + ']'.repeat(depth);
  const deep = (depth: number) => json(ONE).replace('{', `{"deep":${nested(depth - 1)},`);

  test('does not come at the limits', async () => {
    expect(await read(down(12, ONE))).toEqual([one]);
    expect(await read({ a: json({ b: deep(100) }) })).toEqual([one]);
    expect(await read(`{"a":{"b":${deep(100)}}}`)).toEqual([one]);
  });

  test.each<[string, unknown, RegExp]>([
    ['too many keys down', down(13, ONE), /a finding is 13 keys down, and none is read beyond 12/],
    [
      'no finding',
      { k: 1 },
      /no ASFF or OCSF finding, but records with k\. A finding has an Id.* up to 12 keys down/,
    ],
    [
      'text inside text that nests too deeply',
      { a: json({ b: deep(101) }) },
      /line 1, column 1: a finding is nested more than 100 deep/,
    ],
    [
      'a cell that nests too deeply',
      { ...flattened(ONE), Resources: nested(101) },
      /nested more than 100 deep/,
    ],
    ['a finding that nests too deeply, in an envelope', `{"a":${deep(101)}}`, /nested more than 100 deep/],
    ['a text of over 10 MB', { a: json({ ...ONE, b: 'x'.repeat(11e6) }) }, /larger than 10 MB/],
    [
      'a finding of over 10 MB, in an envelope',
      { a: { b: Array(11).fill('x'.repeat(1e6)), ...ONE } },
      /larger than 10 MB/,
    ],
    [
      'an event that a SIEM cut short',
      [{ _raw: json(TWO) }, { _raw: json(ONE).slice(0, -9) }],
      /the JSON inside _raw is malformed or cut off/,
    ],
    [
      "the same beside another finding's whole one",
      { a: json(ONE).slice(0, -9), b: TWO },
      /inside a is malformed/,
    ],
    [
      'an original that was cut short',
      { ...sentinelRow(ONE), RawData: json(ONE).slice(0, -9) },
      /inside RawData is malformed/,
    ],
    ['a malformed finding', { a: { ...ONE, Compliance: 'x' } }, /malformed finding: Compliance/],
    [
      'several findings in one row',
      flattened({ f: [ONE, TWO] }, { lists: 'lines' }),
      /the fields of several findings/,
    ],
  ])('names %s', (_name, content, message) => expect(read(content)).rejects.toThrow(message));
});

test('a finding that is cut off anywhere after its first key is an error, in whichever order its keys are', async () => {
  for (const record of [ONE, ocsf(), { ...ONE, Action: {} }]) {
    for (const text of [json(record), json(Object.fromEntries(Object.entries(record).sort()))]) {
      for (let length = text.indexOf(':') + 2; length < text.length; length += 7) {
        const cut = text.slice(0, length);
        await expect(read([{ _raw: json(TWO) }, { _raw: cut }])).rejects.toThrow('cut off');
      }
    }
  }
});
