import { readFileSync } from 'node:fs';
import path from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from '@jest/globals';
import fc from 'fast-check';
import iconv from 'iconv-lite';
import type { Finding } from '../../../lib/findings/finding.js';
import { findingsFile } from '../../../lib/findings/reading/findings-file.js';
import { ReadingTally } from '../../../lib/findings/reading/reading-tally.js';
import type { InputStream } from '../../../lib/storage/input-file.js';
import { folder, memoryFile } from '../../support/files.js';
import { asff, CIS, ocsf } from '../../support/findings.js';
import { writeParquet } from '../../support/lake.js';
import { zip } from '../../support/zip.js';

async function readAll(input: InputStream) {
  const findings = [] as Finding[];
  const tally = new ReadingTally();
  await findingsFile(input).read((each) => void findings.push(each), tally);
  return { findings, tally };
}
const read = async (content: string | Uint8Array, sizes?: number[]) =>
  (await readAll(memoryFile(content, 'file.json', sizes))).findings;
const readValue = (value: unknown) => read(JSON.stringify(value));

const WRAPPERS: ((records: unknown[]) => unknown[])[] = [
  (records) => records,
  (records) => [records],
  (records) => [{ Findings: records }],
  (records) => records.map((record) => ({ NextToken: 'x', findings: [record] })),
  (records) => [{ source: 'aws.securityhub', detail: { findings: records } }, { Findings: [] }],
];
const ENCODINGS: [text: string, encode: (json: string) => Buffer][] = [
  ['表示 é 😀', (json) => Buffer.from(json)],
  ['表示 é 😀', (json) => Buffer.from(`\uFEFF${json}`)],
  ['表示 é 😀', (json) => iconv.encode(`\uFEFF${json}`, 'utf16le')],
  ['表示 é 😀', (json) => iconv.encode(`\uFEFF${json}`, 'utf16be')],
  ['表示 é 😀', (json) => iconv.encode(json, 'utf16le')],
  ['ソフトの一覧表', (json) => iconv.encode(json, 'cp932')],
  ['表', (json) => iconv.encode(json, 'cp932')],
  ['Müller’s café', (json) => iconv.encode(json, 'windows-1252')],
  ['élan', (json) => iconv.encode(json, 'windows-1252')],
];
const CONTAINERS: ((bytes: Buffer) => Buffer)[] = [
  (bytes) => bytes,
  (bytes) => gzipSync(bytes),
  (bytes) => Buffer.concat([gzipSync(bytes), Buffer.alloc(300)]),
  (bytes) => Buffer.concat([gzipSync(bytes.subarray(0, 7)), gzipSync(bytes.subarray(7))]),
  (content) =>
    zip([
      { name: 'README', content: 'Not findings.' },
      { name: 'a/b', content },
    ]),
  (bytes) => gzipSync(zip([{ name: 'inner.gz', content: gzipSync(bytes) }])),
];

test('any wrapper, sequence, encoding, container and chunking gives the findings of a clean file', () =>
  fc.assert(
    fc.asyncProperty(
      fc.record({
        ids: fc.array(fc.string({ unit: fc.constantFrom(...'a"\\{}[],: \n'), minLength: 1 }), {
          minLength: 1,
          maxLength: 4,
        }),
        wrap: fc.constantFrom(...WRAPPERS),
        between: fc.constantFrom('', '\n', '\r\n', '\n\n  \n'),
        indent: fc.constantFrom(0, 2),
        encoding: fc.constantFrom(...ENCODINGS),
        pack: fc.constantFrom(...CONTAINERS),
        sizes: fc.array(fc.integer({ min: 1, max: 200 }), { minLength: 1 }),
      }),
      async ({ ids, wrap, between, indent, encoding: [text, encode], pack, sizes }) => {
        const records = ids.map((id, index) => (index % 2 === 0 ? asff : ocsf)({ id, standards: [text] }));
        const json = wrap(records)
          .map((value) => JSON.stringify(value, null, indent) + between)
          .join('');
        const findings = await read(pack(encode(json)), sizes);
        expect(findings).toEqual(await readValue(records));
        expect(findings.map(({ id, standards }) => [id, standards])).toEqual(ids.map((id) => [id, [text]]));
      },
    ),
    { numRuns: 400 },
  ));

test('a zip with bytes before it is read, and JSON that is only named like a zip', async () => {
  const content = JSON.stringify(asff());
  for (const file of [Buffer.concat([Buffer.from('#!stub\n'), zip([{ name: 'a', content }])]), content]) {
    expect((await readAll(memoryFile(file, 'a.zip'))).findings).toHaveLength(1);
  }
});

test('a file cut off anywhere is an error', async () => {
  const json = JSON.stringify({ Findings: [asff({ id: 'a' })] });
  for (const text of [json, `[${json}]`]) {
    for (let length = 1; length < text.length; length++)
      await expect(read(text.slice(0, length))).rejects.toThrow(
        /^file.json, line 1, column \d+: the JSON is cut off$/,
      );
  }
});

test.each(WRAPPERS.slice(1).map((wrap, index) => [index, wrap] as const))(
  'wrapper %i is streamed when it is too large to parse whole',
  async (_index, wrap) => {
    const records = ['a', 'b', 'c'].map((id) => ({ ...asff({ id }), Description: 'x'.repeat(4_000_000) }));
    expect(
      (
        await read(
          wrap(records)
            .map((value) => JSON.stringify(value))
            .join(''),
        )
      ).map(({ id }) => id),
    ).toEqual(['a', 'b', 'c']);
  },
);

describe('errors name the place and not the content', () => {
  const line = JSON.stringify(asff({ id: 'a' }));
  const nested = (depth: number) =>
    `{"ProductArn":"x","deep":${'['.repeat(depth - 1)}${']'.repeat(depth - 1)}}`;
  test.each<[string | Buffer, string | RegExp]>([
    [`${line}\n\n{"Id": secret}\n${line}`, /^file.json, line 3, column 8: malformed JSON: invalid symbol$/],
    [`[${line}\n${line}]`, 'line 2, column 1: malformed JSON: expected "," or "]"'],
    [`${line}\n{"Id": "a\n${line}\n${line}`, /line 2, column \d+: malformed JSON/],
    [`${line}\nAn error occurred (ExpiredToken)`, 'line 2, column 1: malformed JSON'],
    ['An error occurred (ExpiredToken)', 'line 1, column 1: not JSON'],
    [
      `{"Findings":[${line},{"ProductArn":"x","Compliance":"secret"}]}`,
      /finding 2: malformed finding: Compliance: /,
    ],
    [gzipSync(line).subarray(0, -6), 'file.json: the gzip data is damaged or cut off'],
    [
      Buffer.concat([gzipSync(line), Buffer.alloc(70_000), gzipSync(line)]),
      'more data follows a run of zero bytes',
    ],
    [`[${line},\n]`, 'line 2, column 1: malformed JSON'],
    [`// Findings\n{\n"ProductArn": "a",\n"Resources": "[{\\"Id\\": 1}]"}`, 'line 1, column 1: not JSON'],
    ['{"Id": "a",}', 'line 1, column 12: malformed JSON'],
    ['PAR1 and no more', 'file.json: the Parquet data is damaged'],
    ['', 'file.json: it is empty'],
    ['{"name": "package"}', 'file.json: it holds no ASFF or OCSF finding'],
    [nested(101), 'line 1, column 1: a finding is nested more than 100 deep'],
    ['['.repeat(100_000), 'nested more than 100 deep'],
    ['{"detail":'.repeat(100_000), 'nested more than 100 deep'],
  ])('%#', (content, message) => expect(read(content)).rejects.toThrow(message));

  test('a finding of exactly the greatest depth is read, also inside a wrapper', async () => {
    expect(await read(`{"detail":{"findings":[${nested(100)}]}}`)).toHaveLength(1);
  });

  test('an endless finding is refused once it passes 10 MB', async () => {
    let sent = 0;
    async function* endless() {
      yield Buffer.from('{"Findings":[{"Id":"');
      for (; ; sent++) yield Buffer.alloc(1024 * 1024, 'x');
    }
    await expect(readAll({ name: 'pipe', isNamed: true, read: endless })).rejects.toThrow(
      'pipe, line 1, column 14: a finding is larger than 10 MB',
    );
    expect(sent).toBeLessThan(12);
  });
});

test.each([
  [{ ControlId: 'PCI.S3.1', RuleId: 'no', StandardsArn: `arn:aws:securityhub:::${CIS}` }, 'PCI.S3.1'],
  [{ RuleId: '1.3', StandardsGuideArn: `arn:aws:securityhub:::${CIS}` }, 'CIS 3.0/1.3'],
])('an old ASFF finding takes its fallbacks from %j', async (ProductFields, control) => {
  const old = {
    Id: 'a',
    ProductArn: 'arn:aws:securityhub:eu-west-3::product/aws/securityhub',
    Compliance: { AssociatedStandards: [] },
    ProductFields,
  };
  expect(await readValue(old)).toMatchObject([
    { product: 'Security Hub', region: 'eu-west-3', control, standards: [CIS] },
  ]);
});

test.each(['snappy', 'zstd', 'gzip'])('reads OCSF from %s Parquet, also inside a zip', async (codec) => {
  const file = path.join(folder(), 'a.parquet');
  await writeParquet(
    file,
    `SELECT {product: {name: 'Security Hub'}} AS metadata, {uid: 'a', modified_time_dt: TIMESTAMP '2026-01-04 10:00:00'} AS finding_info,
      MAP {'RecordState': 'ARCHIVED'} AS unmapped, {standards: ['s'], control: 'IAM.1'} AS compliance`,
    codec,
  );
  for (const content of [readFileSync(file), zip([{ name: 'a', content: readFileSync(file) }])]) {
    expect(await read(content)).toMatchObject([
      { id: 'a', modified: '2026-01-04T10:00:00.000Z', recordState: 'ARCHIVED', standards: ['s'] },
    ]);
  }
});

test("a finding's processed time is its own, or else its event's", async () => {
  const own = '2026-01-04T11:00:00Z';
  const time = '2026-01-04T12:00:00Z';
  const findings = [asff({ processed: own }), asff(), ocsf({ processed: own }), ocsf()];
  const read = await readValue([{ time, detail: { findings } }, asff()]);
  expect(read.map(({ processed }) => processed)).toEqual([own, time, own, time, undefined]);
});

test('an OCSF finding that is closed is archived', async () => {
  const read = await readValue([
    ocsf({ activity: '3' }),
    { ...ocsf(), activity_name: 'Close' },
    ocsf({ activity: '2' }),
  ]);
  expect(read.map(({ recordState }) => recordState)).toEqual(['ARCHIVED', 'ARCHIVED', 'ACTIVE']);
});

test('says what it read, and what no score will count', async () => {
  const records = [
    asff(),
    asff({ product: 'GuardDuty' }),
    ocsf({ workflow: 'Archived' }),
    asff({ id: ' ' }),
    asff({ control: null }),
    { other: 1 },
  ];
  expect((await readAll(memoryFile(JSON.stringify(records)))).tally.describe()).toBe(
    '5 findings in 1 file; left out 4: 1 of another product (GuardDuty), 1 archived, 1 with no id, 1 with no control; passed over 1 other record',
  );
});

describe("a finding's title, account name and first resource", () => {
  const given = { title: 'No admins', name: '本番', resource: 'arn:a', type: 'Bucket' };
  const expected = { title: 'No admins', accountName: '本番', resourceId: 'arn:a', resourceType: 'Bucket' };
  test.each<[string, object]>([
    ['ASFF', { ...asff(given), Resources: [{ Id: 'arn:a', Type: 'Bucket' }, { Id: 'arn:b' }] }],
    ['OCSF 1.1', { ...ocsf(given), resources: null, resource: { uid: 'arn:a', type: 'Bucket' } }],
    ['OCSF 1.6', ocsf(given)],
    ['OCSF 1.6 with an ARN', { ...ocsf(given), resources: [{ uid: 'a', uid_alt: 'arn:a', type: 'Bucket' }] }],
    [
      'OCSF bronze',
      { ...ocsf(), title: 'No admins', account_name: '本番', resource_id: 'arn:a', resource_type: 'Bucket' },
    ],
  ])('are read from %s', async (_name, record) => expect(await readValue(record)).toMatchObject([expected]));

  test.each([[[]], ['arn:a'], [{ Id: 'arn:a' }], [[null]], [[{ Id: {} }]]])(
    'of an odd shape do not stop it from being scored: %j',
    async (odd) => {
      const records = [
        { ...asff(), Resources: odd, Title: [odd] },
        { ...ocsf(), resources: odd, resource: odd, title: [odd] },
      ];
      expect(await readValue(records)).toMatchObject(
        Array(2).fill({ control: 'IAM.1', resourceId: undefined, title: undefined }),
      );
    },
  );
});
