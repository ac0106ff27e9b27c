import { readFileSync } from 'node:fs';
import { describe, expect, test } from '@jest/globals';
import fc from 'fast-check';
import iconv from 'iconv-lite';
import type { Json } from '../../support/aws/synth.js';
import { folder } from '../../support/files.js';
import { asff, CIS, FSBP, ocsf } from '../../support/findings.js';
import { writeParquet } from '../../support/lake.js';
import { csvOf, flattened, sentinelRow } from '../../support/rows.js';
import { zip } from '../../support/zip.js';
import { read, tallyOf } from './read.js';

const ACCOUNT = '012345678901';
const GIVEN = [
  {
    workflow: 'SUPPRESSED',
    result: 'FAILED',
    title: '暗号化, "必須"; A\nB',
    standards: [CIS, FSBP],
    requirements: ['PCI DSS v4/1.2', 'NIST SC-28(1)'],
  },
  { state: 'ARCHIVED', title: '=x', name: 'prod' },
].map((each, index) => ({
  id: `arn:aws:securityhub:us-east-1:${ACCOUNT}:security-control/S3.1/finding/${index}`,
  account: ACCOUNT,
  modified: '2026-01-14T13:05:09.000Z',
  processed: '2026-01-14T14:00:00.000Z',
  resource: 'arn:a',
  type: 'Bucket',
  ...each,
}));
const ASFF = GIVEN.map(asff);
const clean = await read(ASFF);
const ROWS = ASFF.map((each) => flattened(each));
const changed = (change: Json, rows = ROWS) => rows.map((row) => ({ ...row, ...change }));
const kindsIn = async (content: unknown) =>
  (await tallyOf(content, 'a')).signs.caveats(undefined).map(({ kind }) => kind);

async function parquetOf(rows: unknown) {
  const root = folder({ 'rows.json': JSON.stringify(rows) });
  await writeParquet(`${root}/a.parquet`, `FROM read_json('${root}/rows.json', timestampformat = 'none')`);
  return readFileSync(`${root}/a.parquet`);
}

test('rows in any spelling, as JSON, Parquet or CSV however it was saved, give the findings of the plain records', () =>
  fc.assert(
    fc.asyncProperty(
      fc.record({
        build: fc.constantFrom(asff, ocsf),
        joint: fc.constantFrom('.', '_', ' '),
        lists: fc.constantFrom('json', 'indexed', 'lines'),
        spell: fc.constantFrom(
          String,
          (key: string) => key.toUpperCase(),
          (key: string) => key.replace(/\B[A-Z]/g, '_$&').toLowerCase(),
        ),
        kind: fc.constantFrom('json', 'parquet', 'csv', 'csv', 'csv', 'csv'),
        delimiter: fc.constantFrom(',', ';', '\t', '|'),
        record_delimiter: fc.constantFrom('\n', '\r\n', '\r'),
        quoted: fc.boolean(),
        above: fc.constantFrom('', 'Findings of January\n\n', 'sep=;\n', 'Export, by ProductArn\n'),
        encoding: fc.constantFrom('utf8', 'utf8 bom', 'utf16le bom', 'cp932'),
        sizes: fc.array(fc.integer({ min: 1, max: 300 }), { minLength: 1 }),
      }),
      async ({ build, spell, kind, above, encoding, sizes, joint, lists, ...csv }) => {
        const records = GIVEN.map((each) => build(each));
        const rows = records.map((record) =>
          Object.fromEntries(
            Object.entries(flattened(record, { joint, lists })).map(([key, cell]) => [spell(key), cell]),
          ),
        );
        const [name, bom] = encoding.split(' ');
        const text = above + csvOf(rows, { ...csv, quoted_match: /\n/ });
        const content =
          kind === 'csv'
            ? iconv.encode(text, name, { addBOM: Boolean(bom) })
            : kind === 'json'
              ? rows
              : await parquetOf(rows);
        expect(await read(content, 'a', undefined, sizes)).toEqual(await read(records));
      },
    ),
    { numRuns: 250 },
  ));

test('a large CSV is read whole, wherever its chunks end', async () => {
  const rows = Array.from({ length: 3_000 }, (_, index) => ({ ...ROWS[0], Id: `f${index}` }));
  const found = await read(csvOf(rows, { quoted: true }).replaceAll('\n', '\r\n'), 'a', undefined, [97, 1]);
  expect(found).toEqual(rows.map(({ Id }) => ({ ...clean[0], id: Id })));
});

const nestedAsText = (record: object) =>
  Object.fromEntries(
    Object.entries(record).map(([key, value]) => [
      key.toLowerCase(),
      value && typeof value === 'object' ? JSON.stringify(value) : value,
    ]),
  );

test.each<[string, unknown]>([
  ['nested values as JSON text', csvOf(ASFF.map(nestedAsText))],
  ["the same with Spark's backslashes", csvOf(ASFF.map(nestedAsText), { escape: '\\' })],
  ["Sentinel's", csvOf(ASFF.map(sentinelRow))],
  [
    "each value in a list, as Elasticsearch's fields",
    ROWS.map((row) => ({
      fields: Object.fromEntries(
        Object.entries(flattened(row)).map(([key, cell]) => [
          key,
          typeof cell === 'string' && cell.startsWith('[') ? JSON.parse(cell) : cell === null ? null : [cell],
        ]),
      ),
    })),
  ],
  [
    "pandas' split layout",
    { columns: Object.keys(ROWS[0]), data: ROWS.map((row) => Object.keys(ROWS[0]).map((key) => row[key])) },
  ],
  ['a path before each name', csvOf(ASFF.map((finding) => flattened({ data: { aws: { finding } } })))],
  ['one word for the severity', csvOf(changed({ 'Severity.Label': undefined, Severity: 'HIGH' }))],
  [
    'two files joined, with empty rows',
    `${csvOf([ROWS[0]])},,,\n\n` +
      csvOf([{ ...ROWS[1], 'Compliance.RelatedRequirements': 'null' }], { columns: Object.keys(ROWS[0]) }),
  ],
  [
    "Tailpipe's, whose account and region are the event's",
    ASFF.map(({ Id, ...rest }) => ({
      ...nestedAsText({ ...rest, AwsAccountId: undefined }),
      finding_id: Id,
      id: 'event',
      detail_type: 'Imported',
      account: '999999999999',
      region: 'eu-west-1',
    })),
  ],
  ...[
    '12345678901',
    '#N/A',
    '12345700000',
    '',
    '1.23457E+10',
    '1,23457E+10',
    '12,345,678,901',
    '12345678901.0',
    "'012345678901",
    '="012345678901"',
  ].map((AwsAccountId): [string, unknown] => [
    `the account ${AwsAccountId}`,
    csvOf(changed({ AwsAccountId })),
  ]),
  ...[
    '1/14/2026 13:05:09',
    '14.01.2026 13:05:09',
    '1/14/2026, 1:05:09.000 PM',
    '2026/1/14 22:05:09 +09:00',
    '1768395909000',
    'Jan 14, 2026 @ 13:05:09.000',
    '46036.545243',
  ].map((UpdatedAt): [string, unknown] => [`the time ${UpdatedAt}`, csvOf(changed({ UpdatedAt }))]),
])('reads rows with %s', async (_name, content) => expect(await read(content, 'a')).toEqual(clean));

test('Parquet with each finding as text in a column', async () =>
  expect(
    await read(await parquetOf(ASFF.map((each) => ({ day: 1, payload: JSON.stringify(each) }))), 'a'),
  ).toEqual(clean));

test("a Parquet file's state may be in its folder's name, and its region is not taken from there", async () => {
  const rows = changed({ RecordState: undefined, Region: undefined }, [ROWS[1]]);
  expect(await read(await parquetOf(rows), 'out/region=eu-west-1/RecordState=ARCHIVED/a')).toEqual([
    clean[1],
  ]);
});

describe('a column that is missing', () => {
  const without = (...names: string[]) =>
    ROWS.map((row) => Object.fromEntries(Object.entries(row).filter(([key]) => !names.includes(key))));

  test.each([
    [['Id'], 'Id'],
    [['ProductArn', 'ProductName'], 'ProductArn or ProductName'],
    [
      ['Compliance.SecurityControlId', 'Compliance.Status'],
      'Compliance.SecurityControlId; Compliance.Status',
    ],
  ])('is named, if a score needs it: %j', async (names, named) => {
    for (const content of [csvOf(without(...names)), without(...names), await parquetOf(without(...names))])
      await expect(read(content, 'a')).rejects.toThrow(`a: its rows lack what a score needs: ${named}. `);
  });

  test('makes a CSV in an archive a skipped file, of which no row counts', async () => {
    const rows = Array(1_500).fill(without('Compliance.Status')[0]);
    const archive = zip([
      { name: 'a.csv', content: csvOf(rows) },
      { name: 'b.json', content: JSON.stringify(ASFF) },
    ]);
    expect(await read(archive)).toEqual(clean);
    expect((await tallyOf(archive)).skippedFiles).toMatchObject([
      { reason: expect.stringContaining('Compliance.Status') },
    ]);
  });

  test('is no error in a text of another kind, however ragged', async () => {
    const others = ['AWS Account ID,Cost\n1,2,3\n"', 'Each finding has a ProductArn\nand more, too'];
    const entries = [JSON.stringify(ASFF), ...others].map((content, index) => ({
      name: `${index}.txt`,
      content,
    }));
    expect((await tallyOf(zip(entries))).skippedFiles).toHaveLength(2);
  });

  test("is not thought so because other products' rows come first", async () => {
    const others = Array(1_500).fill(flattened(asff({ product: 'GuardDuty', control: null, result: null })));
    expect(
      await read(csvOf([...others, { ...ROWS[0], 'Compliance.Status': '' }, ...others, ...ROWS]), 'a'),
    ).toHaveLength(3_003);
  });

  test.each<[string, unknown, string[]]>([
    ['nothing', csvOf(ROWS), []],
    ['the record state', csvOf(without('RecordState')), ['no_record_state']],
    ['the workflow status', csvOf(without('Workflow.Status')), ['no_workflow_status']],
    ['the time', csvOf(without('UpdatedAt')), ['no_update_time']],
    ['the standards', csvOf(without('Compliance.AssociatedStandards')), ['no_standards']],
    ['the end of a state', csvOf(changed({ RecordState: 'ARCH' })), ['no_record_state']],
    ['a known workflow status', csvOf(changed({ 'Workflow.Status': 'SUPP' })), ['no_workflow_status']],
    ['a known result', csvOf(changed({ 'Compliance.Status': 'COMPLIANT' })), ['incomplete_rows']],
    ["one row's id", csvOf([...ROWS, { ...ROWS[0], Id: '-' }]), ['incomplete_rows']],
    ['a clear time', csvOf(changed({ UpdatedAt: '1/4/2026 13:05' })), ['no_update_time']],
    [
      "the original of one of Sentinel's rows",
      [sentinelRow(ASFF[0]), { ...sentinelRow(asff()), RawData: '' }],
      ['no_workflow_status'],
    ],
    ['the workflow of plain findings', [{ ...asff(), Workflow: undefined }], ['no_workflow_status']],
    ["OCSF's activity and state", csvOf([flattened(ocsf({ state: null }))]), ['no_record_state']],
    ["only OCSF's state", csvOf([flattened(ocsf({ state: null, activity: '2' }))]), []],
  ])('is warned of, if it changes the score: %s', async (_name, content, kinds) =>
    expect((await kindsIn(content)).filter((kind) => kind !== 'nothing_passed')).toEqual(kinds),
  );
});

test.each<[string, string, RegExp]>([
  [
    'a rounded account that the id does not tell',
    csvOf(changed({ Id: 'a', AwsAccountId: '1.23457E+10' })),
    /row 2: "1.23457E\+10" is no account id/,
  ],
  [
    'versions whose times are not clear',
    csvOf(changed({ Id: 'a', UpdatedAt: '05:09.0' })),
    /row 3: .*several versions.*"05:09.0"/,
  ],
  [
    'a file cut inside quotes',
    csvOf(ROWS, { quoted: true }).slice(0, -9),
    /row 3: Quoted field unterminated/,
  ],
  ['a file cut between cells', csvOf(ROWS).replace(/,ARCHIVED[^]*/, ''), /row 3: .* cut off/],
  [
    "PowerShell's name for a list",
    csvOf(changed({ Resources: 'System.Object[]' })),
    /row 2: a cell has the name of a type/,
  ],
  ['a comma without quotes', csvOf(ROWS).replace('=x', 'a,b,c'), /row 3: it has \d+ cells under/],
  ['a row of over 10 MB', csvOf(changed({ Title: 'x'.repeat(11e6) })), /row 2: it is larger than 10 MB/],
  [
    "Athena's text for a struct",
    csvOf(changed({ 'Compliance.AssociatedStandards': '[{standardsid=a}]' })),
    /AS JSON/,
  ],
  [
    "Python's text for a list",
    csvOf(changed({ 'Compliance.AssociatedStandards': "[{'StandardsId': 'a'}]" })),
    /json.dumps/,
  ],
  [
    'another kind of sheet',
    'ID,Title,Severity\nIAM.1,a,HIGH',
    /not JSON, Parquet, CSV with a column such as ProductArn/,
  ],
])('refuses %s', (_name, content, message) => expect(read(content, 'a.csv')).rejects.toThrow(message));
