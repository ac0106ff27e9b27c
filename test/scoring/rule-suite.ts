import { describe, expect, test } from '@jest/globals';
import fc from 'fast-check';
import type { QueryEngine } from '../../lib/engine/query-engine.js';
import type { RuleSetName } from '../../lib/scoring/rules.js';
import { anyControls, anyFindings } from '../support/arbitraries.js';
import { folder } from '../support/files.js';
import { ACCOUNT, CIS, COMPANY, DATE, finding, FSBP, PCI, type TestFinding } from '../support/findings.js';
import {
  type BronzeOptions,
  type Columns,
  type Controls,
  writeBronze,
  writeControls,
} from '../support/lake.js';
import { scoreOn } from '../support/scoring.js';
import { referenceTables } from './reference.js';

type Given = Partial<TestFinding>[];

/** The rules, as given rows and expected rows. `engineOver` puts a lake's tables behind the engine under test. */
export function describeRules(engineOver: (lake: string) => Promise<QueryEngine>, propertyRuns: number) {
  async function score(
    given: Given,
    options: BronzeOptions & { rules?: RuleSetName; controls?: Controls; resources?: boolean } = {},
  ) {
    const lake = folder();
    await writeBronze(lake, COMPANY, given.map(finding), options);
    if (options.controls?.length) await writeControls(lake, options.controls);
    const { tables, ...rest } = await scoreOn(
      await engineOver(lake),
      options.rules,
      COMPANY,
      options.resources,
    );
    const by = (field: 'control_status' | 'severity') =>
      Object.fromEntries(tables.controls.map((row) => [row.control_id, row[field]]));
    return { ...tables, ...rest, tables, statuses: by('control_status'), severities: by('severity') };
  }

  const inBothFormats = (given: Given): Given =>
    given.flatMap((each) => (['asff', 'ocsf'] as const).map((format) => ({ ...each, format })));

  describe('selecting', () => {
    test("keeps Security Hub's own findings only", async () => {
      const products = ['Security Hub', 'Security Hub CSPM', 'GuardDuty', null];
      const { controls } = await score(
        inBothFormats(products.map((product) => ({ product, control: String(product) }))),
      );
      expect(controls.map((row) => [row.control_id, row.total_cnt])).toEqual([
        ['Security Hub', 2],
        ['Security Hub CSPM', 2],
      ]);
    });

    test.each([
      'arrived',
      'try_cast(arrived AS timestamptz)',
      'CAST(try_cast(arrived AS timestamptz) AS timestamp)',
    ])('keeps arrivals from 48 hours before the date up to, but not at, its start: %s', async (sql) => {
      const arrivals = {
        early: '2026-01-02T23:59:59.999Z',
        first: '2026-01-03T00:00:00Z',
        last: '2026-01-05T08:59:59.999+09:00',
        late: '2026-01-04T19:00:00-05:00',
        none: null,
      };
      const given = Object.entries(arrivals).map(([control, arrived]) => ({ control, arrived }));
      const { statuses } = await score(given, { columns: { asff: { cf_processed_time: sql } } });
      expect(Object.keys(statuses)).toEqual(['first', 'last']);
    });

    test.each([
      [
        'goes by time_dt in a table with no arrival time',
        { cf_processed_time: null, time_dt: 'CAST(arrived AS timestamp)' },
      ],
      ['but not in one that has both', { time_dt: "TIMESTAMP '2026-01-04 00:00:00'" }],
    ])('%s', async (_name, ocsf) => {
      const given = [{ control: 'inside' }, { control: 'early', arrived: '2026-01-01T00:00:00Z' }];
      const { statuses } = await score(
        given.map((each) => ({ ...each, format: 'ocsf' })),
        { columns: { ocsf } },
      );
      expect(Object.keys(statuses)).toEqual(['inside']);
    });

    test('reads every ISO 8601 spelling of a time, and nothing else', async () => {
      const inside = [
        ...[
          '2026-01-05T08:00:00+0900',
          '2026-01-05T08:00:00+09',
          '2026-01-05T08:00+09:00',
          '20260105T080000+0900',
        ],
        ...[
          '2026-01-04 23:59:59',
          '2026-01-04T23:59:59.999999999Z',
          '2026-01-04t10:00:00,5z',
          '2026-01-03',
          ' 2026-01-04T10:00:00Z\n',
        ],
      ];
      const outside = ['2026-01-04T23:00:00-0100', '2026-01-04T25:00:00Z', '2026/01/04', 'now', ''];
      const given = [...inside, ...outside].map((arrived, index) => ({
        arrived,
        control: `C.${index + 10}`,
      }));
      expect(Object.keys((await score(given)).statuses)).toEqual(
        given.slice(0, inside.length).map(({ control }) => control),
      );
    });
  });

  describe('normalising', () => {
    test('trims ids, and drops and counts rows that have none', async () => {
      const { controls, leftOut } = await score(
        ['a', ' a', 'a\t\r\n', '', ' \t', null].map((id) => ({ id })),
      );
      expect(controls).toMatchObject([{ total_cnt: 1 }]);
      expect(leftOut.no_id).toBe(3);
    });

    test('reads statuses in any case, and takes a missing workflow or record state as new and active', async () => {
      const { statuses } = await score([
        { control: 'A', format: 'ocsf', result: 'Pass', workflow: 'In Progress' },
        { control: 'B', format: 'ocsf', result: 'Fail', workflow: null, state: null },
        { control: 'C', result: 'passed', workflow: 'IN_PROGRESS', state: null },
        { control: 'D', format: 'ocsf', workflow: 'Suppressed' },
      ]);
      expect(statuses).toEqual({ A: 'PASSED', B: 'FAILED', C: 'PASSED', D: 'NO_DATA' });
    });

    test.each(['account', 'CAST(account AS bigint)', 'CAST(account AS double)'])(
      'keeps 12 digits of an account id: %s',
      async (sql) => {
        const { accounts } = await score([{ account: '001234567890' }], {
          columns: { asff: { aws_account_id: sql } },
        });
        expect(accounts).toMatchObject([{ account_id: '001234567890' }]);
      },
    );

    test('knows every way of being archived', async () => {
      const { statuses, leftOut } = await score([
        ...inBothFormats([{ state: 'ARCHIVED' }, { state: 'Archived' }]),
        { format: 'ocsf', workflow: 'Archived' },
        { format: 'ocsf', workflow: 'Deleted' },
        { format: 'ocsf', activity: '3' },
        { control: 'live', format: 'ocsf', activity: '2' },
      ]);
      expect([statuses, leftOut.archived]).toEqual([{ live: 'PASSED' }, 7]);
    });
  });

  test('deduplicating keeps the latest modified, then ASFF, then the latest arrival, then the latest processed, then the worse result', async () => {
    const old = '2026-01-04T01:00:00Z';
    const recent = '2026-01-04T02:00:00Z';
    const pairs: Record<string, [winner: Partial<TestFinding>, loser: Partial<TestFinding>]> = {
      modified: [
        { modified: recent, format: 'ocsf', arrived: old },
        { modified: old, arrived: recent },
      ],
      offset: [{ modified: recent }, { modified: '2026-01-04T10:00:00+09:00' }],
      microsecond: [{ modified: '2026-01-04T01:00:00.000002Z' }, { modified: '2026-01-04T01:00:00.000001Z' }],
      missing: [{ modified: '1969-01-01T00:00:00Z' }, { modified: null }],
      unreadable: [{ modified: old }, { modified: 'infinity' }],
      format: [
        { format: 'asff', arrived: old },
        { format: 'ocsf', arrived: recent },
      ],
      arrival: [
        { arrived: recent, processed: old },
        { arrived: old, processed: recent },
      ],
      unsuppressed: [{ processed: recent }, { processed: old, workflow: 'SUPPRESSED' }],
      inOcsf: [
        { processed: recent, format: 'ocsf' },
        { processed: old, format: 'ocsf' },
      ],
    };
    const { controls } = await score([
      ...Object.entries(pairs).flatMap(([id, [winner, loser]]) => [
        { ...winner, id, control: id, result: 'PASSED' },
        { ...loser, id, control: id, result: 'FAILED' },
      ]),
      ...['PASSED', 'FAILED'].map((result) => ({ id: 'tie', control: 'tie', result })),
    ]);
    expect(controls.map((row) => [row.control_id, row.control_status, row.total_cnt])).toEqual(
      [...Object.keys(pairs), 'tie'].sort().map((id) => [id, id === 'tie' ? 'FAILED' : 'PASSED', 1]),
    );
  });

  test('the controls table corrects severity, in any case and at its highest', async () => {
    const { severities, controls } = await score(
      [
        ...['IAM.1', 'S3.2', 'ODD.1', 'MILD.1', 'BLANK.1', 'OWN.1'].map((control) => ({
          control,
          severity: 'Medium',
        })),
        { control: 'INFO.1', severity: 'INFORMATIONAL' },
      ],
      {
        controls: [
          ['iam.1', 'CRITICAL'],
          ['S3.2', 'LOW'],
          ['s3.2', 'high'],
          ['ODD.1', 'SEVERE'],
          ['MILD.1', 'Informational'],
          ['BLANK.1', null],
        ],
      },
    );
    expect(severities).toEqual({
      'IAM.1': 'critical',
      'S3.2': 'high',
      'ODD.1': 'medium',
      'MILD.1': 'unclassified',
      'BLANK.1': 'medium',
      'OWN.1': 'medium',
      'INFO.1': 'unclassified',
    });
    expect(controls.every((row) => row.total_cnt === 1)).toBe(true);
  });

  describe('rolling up', () => {
    test('gives the first status that applies', async () => {
      const results = {
        fail: ['FAILED', 'PASSED', 'WARNING'],
        pass: ['PASSED', 'PASSED'],
        warn: ['PASSED', 'NOT_AVAILABLE'],
        none: ['PASSED', null],
      };
      const { statuses } = await score([
        ...Object.entries(results).flatMap(([control, own]) => own.map((result) => ({ control, result }))),
        ...['pass', 'quiet'].map((control) => ({ control, result: 'FAILED', workflow: 'SUPPRESSED' })),
      ]);
      expect(statuses).toEqual({
        fail: 'FAILED',
        pass: 'PASSED',
        warn: 'UNKNOWN',
        none: 'UNKNOWN',
        quiet: 'NO_DATA',
      });
    });

    test('counts suppressed findings in the total and the severity only', async () => {
      const { controls } = await score([
        ...['FAILED', 'PASSED', 'WARNING', 'NOT_AVAILABLE', null].map((result) => ({
          result,
          severity: 'LOW',
        })),
        { result: 'FAILED', workflow: 'SUPPRESSED', severity: 'CRITICAL' },
      ]);
      expect(controls).toMatchObject([
        { severity: 'critical', active_cnt: 5, failed_cnt: 1, passed_cnt: 1, unknown_cnt: 2, total_cnt: 6 },
      ]);
    });

    test.each(['classic', 'aws'] as const)(
      'counts once each finding that lacks an account, region or control: %s',
      async (rules) => {
        const given = [{ account: null }, { region: ' ' }, { control: '' }].map((each) => ({
          ...each,
          standards: [FSBP, CIS],
        }));
        expect(await score(given, { rules })).toMatchObject({ controls: [], leftOut: { incomplete: 3 } });
      },
    );

    test('keeps text as text', async () => {
      const control = `it's "日本語", --;\\`;
      expect((await score([{ control, standards: [control] }])).controls).toMatchObject([
        { control_id: control, standard_id: control },
      ]);
    });
  });

  test('summaries are broken down by standard and severity, and an account is the sum of its regions', async () => {
    const { regions, accounts } = await score([
      { control: 'A', severity: 'LOW' },
      { control: 'B', severity: 'CRITICAL', result: 'FAILED' },
      { control: 'C', standards: [] },
      { control: 'A', region: 'us-west-2', result: 'FAILED' },
      { control: 'B', region: 'us-west-2', result: 'FAILED' },
      { control: 'C', region: 'us-west-2', result: 'FAILED' },
    ]);
    const part = (score: number, passed: number, total: number) => ({ score, controls: { total, passed } });
    expect(regions[0]).toEqual({
      account_id: ACCOUNT,
      region_id: 'us-east-1',
      control_pass_score: 66.67,
      total_rules: 3,
      total_passed: 2,
      standards_summary: [
        { ...part(100, 1, 1), controls_by_severity: [{ level: 'high', ...part(100, 1, 1) }] },
        {
          std: FSBP,
          ...part(50, 1, 2),
          controls_by_severity: [
            { level: 'critical', ...part(0, 0, 1) },
            { level: 'low', ...part(100, 1, 1) },
          ],
        },
      ],
    });
    expect(accounts).toEqual([{ account_id: ACCOUNT, score: 33.3333333, total_rules: 6, total_passed: 2 }]);
  });

  describe('the five choices', () => {
    const cases: [choice: string, given: Given, classic: string, aws: string][] = [
      [
        'archived findings',
        [
          {},
          { id: 'x', control: 'S3.1', result: 'FAILED' },
          { id: 'x', control: 'S3.1', state: 'ARCHIVED', modified: '2026-01-04T11:00:00Z' },
        ],
        'rows 2, regions 1/2, account 1/2',
        'rows 1, regions 1/1, account 1/1',
      ],
      [
        'several standards',
        [{ standards: [FSBP, CIS] }],
        'rows 1, regions 1/1, account 1/1',
        'rows 2, regions 1/1, account 1/1',
      ],
      [
        'NO_DATA',
        [{}, { control: 'S3.1', workflow: 'SUPPRESSED' }],
        'rows 2, regions 1/2, account 1/2',
        'rows 2, regions 1/1, account 1/1',
      ],
      [
        "a region's total",
        [{}, { standards: [CIS], result: 'FAILED' }],
        'rows 2, regions 1/2, account 1/2',
        'rows 2, regions 0/1, account 0/1',
      ],
      [
        "an account's total",
        [{}, { region: 'us-west-2', result: 'FAILED' }],
        'rows 2, regions 1/1 0/1, account 1/2',
        'rows 2, regions 1/1 0/1, account 0/1',
      ],
    ];
    test.each(cases)('%s', async (_choice, given, classic, aws) => {
      const under = async (rules: RuleSetName) => {
        const { controls, regions, accounts } = await score(given, { rules });
        const fractions = (rows: typeof accounts | typeof regions) =>
          rows.map((row) => `${row.total_passed}/${row.total_rules}`).join(' ');
        return `rows ${controls.length}, regions ${fractions(regions)}, account ${fractions(accounts)}`;
      };
      expect([await under('classic'), await under('aws')]).toEqual([classic, aws]);
    });

    test.each([
      ['classic', ['ALL 3/5', `${FSBP} 2/3`, `${CIS} 0/1`]],
      ['aws', ['ALL 1/3', `${FSBP} 1/2`, `${CIS} 0/2`]],
    ] as const)(
      "under %s, a company's total, and each of its standards', is counted as an account's is",
      async (rules, expected) => {
        const other = '222222222222';
        const { company } = await score(
          [
            { control: 'A' },
            { control: 'A', account: other, result: 'FAILED', standards: [FSBP, CIS] },
            { control: 'B' },
            { control: 'B', account: other, standards: [] },
            { control: 'C', standards: [CIS], result: 'WARNING' },
          ],
          { rules },
        );
        expect(company.map((row) => `${row.standard_id} ${row.total_passed}/${row.total_rules}`)).toEqual(
          expected,
        );
      },
    );

    test('under aws, a place with nothing to count keeps its row, with no score and no breakdown', async () => {
      expect(await score([{ workflow: 'SUPPRESSED' }], { rules: 'aws' })).toMatchObject({
        regions: [{ control_pass_score: null, total_rules: 0, standards_summary: [] }],
        accounts: [{ score: null, total_rules: 0 }],
        company: [
          { standard_id: 'ALL', score: null },
          { standard_id: FSBP, score: null },
        ],
      });
    });

    test("AWS's worked example", async () => {
      // Five standards, as passed and failed, laid round 357 passing and 158 failing controls so that they overlap.
      const standards = [
        [168, 22],
        [8, 29],
        [6, 35],
        [159, 56],
        [28, 17],
      ];
      const pool = (result: string, length: number) =>
        Array.from({ length }, (_, n) => ({ control: `${result}.${n}`, result, standards: [] as string[] }));
      const pools = [pool('PASSED', 357), pool('FAILED', 158)];
      pools.forEach((controls, side) =>
        standards
          .flatMap((counts, index) => Array<string>(counts[side]).fill(`s${index}`))
          .forEach((standard, slot) => controls[slot % controls.length].standards.push(standard)),
      );
      const { regions, accounts } = await score(pools.flat(), { rules: 'aws' });
      expect(regions[0].standards_summary.map((each) => Math.round(each.score!))).toEqual([
        88, 22, 15, 74, 62,
      ]);
      expect(accounts).toMatchObject([{ total_passed: 357, total_rules: 515, score: 69.3203883 }]);
    });
  });

  describe('column types', () => {
    const given = inBothFormats([{ control: 'A' }, { control: 'B', state: 'ARCHIVED' }]);
    const shapes: Record<string, BronzeOptions['columns']> = {
      'names in another case, and more columns and fields': {
        asff: {
          finding_id: null,
          FINDING_ID: 'id',
          severity: '{Normalized: 40, LABEL: severity}',
          description: "'x'",
        },
        ocsf: { cloud: "{provider: 'AWS', Region: region, Account: {UID: account}}" },
      },
      'timestamps with and without a zone': {
        asff: {
          updated_at: 'CAST(modified AS timestamptz)',
          cf_processed_time: 'CAST(arrived AS timestamp)',
        },
        ocsf: { finding_info: '{uid: id, modified_time_dt: CAST(modified AS timestamp)}' },
      },
      'the activity by its name': {
        ocsf: {
          unmapped: null,
          activity_id: null,
          activity_name: "if(state = 'ARCHIVED', 'Close', 'Update')",
        },
      },
      'several processed times, of any type': {
        asff: { processed_at: 'CAST(modified AS timestamp)' },
        ocsf: { processed_at: '1767528000' },
      },
      'unmapped as a struct': { ocsf: { unmapped: '{RecordState: state}' } },
      'unmapped as JSON text': { ocsf: { unmapped: "CAST(to_json({RecordState: state}) AS varchar) || ''" } },
    };
    test.each(Object.entries(shapes))('%s', async (_name, columns) => {
      expect((await score(given, { columns })).controls).toMatchObject([
        { control_id: 'A', standard_id: FSBP, severity: 'high', total_cnt: 2 },
      ]);
    });

    test.each(['classic', 'aws'] as const)('optional columns and fields may be absent: %s', async (rules) => {
      const columns = {
        asff: {
          workflow: null,
          RecordState: null,
          updated_at: null,
          compliance: '{Status: result, SecurityControlId: control}',
        },
        ocsf: { unmapped: null, severity: null },
      };
      const { controls } = await score(inBothFormats([{}]), { columns, rules });
      expect(controls.map((row) => [row.standard_id, row.severity])).toEqual([
        ['', 'high'],
        [FSBP, 'unclassified'],
      ]);
    });

    test.each([
      [{ finding_id: null }, 'has no finding_id'],
      [{ cf_processed_time: '1767528000' }, 'neither a timestamp nor ISO 8601 text in cf_processed_time'],
      [{ workflow: 'workflow' }, 'holds text where workflow.Status needs a struct'],
    ])('a table that cannot be scored is an error, not a result: %j', async (asff, message) => {
      await expect(score([{}], { columns: { asff } })).rejects.toThrow(message);
    });
  });

  describe('failing resources', () => {
    const failed = (given: Given) => given.map((each) => ({ result: 'FAILED', ...each }));

    test.each(['classic', 'aws'] as const)(
      'have one row each, however many findings and standards: %s',
      async (rules) => {
        const { failures } = await score(
          failed([
            { resource: 'twice', standards: [FSBP, CIS], severity: 'LOW' },
            { resource: 'twice', standards: [CIS], workflow: 'SUPPRESSED' },
            { resource: 'quiet', workflow: 'SUPPRESSED' },
            { id: 'own-id' },
            ...['PASSED', 'WARNING'].map((result) => ({ resource: result, result })),
            { resource: 'archived', state: 'ARCHIVED' },
            { resource: 'nowhere', region: null },
          ]),
          { rules },
        );
        expect(failures.map((row) => [row.resource_id, row.severity, row.suppressed])).toEqual([
          ['own-id', 'high', false],
          ['quiet', 'high', true],
          ['twice', 'high', false],
        ]);
      },
    );

    test("take the listed title, or else the finding's without an id before it", async () => {
      const titles = {
        'A.1': 'Own',
        'B.1': 'B.1 Own',
        'C.1': 'PCI.C.2 Own',
        'D.1': '2.5 Own',
        'E.1': 'TLS1.2 only',
      };
      const { failures } = await score(
        failed(Object.entries(titles).map(([control, title]) => ({ control, title }))),
        {
          controls: [
            ['a.1', null, 'Listed'],
            ['B.1', 'LOW'],
          ],
        },
      );
      expect(failures.map((row) => row.control_title)).toEqual([
        'Listed',
        'Own',
        'Own',
        'Own',
        'TLS1.2 only',
      ]);
    });

    test("take the name in their account's latest finding that has one", async () => {
      const { failures, accountNames } = await score([
        { result: 'FAILED', name: 'old', modified: '2026-01-01T00:00:00Z' },
        { control: 'B', name: 'new', modified: '2026-01-02T00:00:00Z' },
        { control: 'C' },
        { account: '222222222222', name: 'faultless' },
      ]);
      expect([failures[0].account_name, ...accountNames.values()]).toEqual(['new', 'new', 'faultless']);
    });

    test('come whole and in order, though one place has more than a row of the result holds', async () => {
      const ids = Array.from(
        { length: 401 },
        (_, n) => `arn:"${'\\,]\u{1F600}\uFF5E'.repeat(n % 2)}${(n * 7) % 401}`,
      );
      const given = ['us-east-1', 'eu-west-1'].flatMap((region) =>
        ['S3.1', 'S3.10', 'S3'].flatMap((control) =>
          ids.map((resource) => ({ region, control, resource, result: 'FAILED' })),
        ),
      );
      const keyOf = (...parts: string[]) => Buffer.from(parts.join('\0'));
      const { failures } = await score(given);
      expect(failures.map((row) => keyOf(row.region_id, row.control_id, row.resource_id).toString())).toEqual(
        given
          .map((each) => keyOf(each.region, each.control, each.resource))
          .sort(Buffer.compare)
          .map(String),
      );
    });

    test('are the same with a byte-order mark before an id or a name', async () => {
      const marked = {
        account: `\uFEFF${ACCOUNT}`,
        control: '\uFEFF IAM.1',
        resource: '\uFEFF=1',
        name: '\uFEFFN',
      };
      const { failures } = await score(
        [marked, { resource: '=1' }].map((each) => ({ ...each, result: 'FAILED' })),
      );
      expect(failures).toMatchObject([
        { account_id: ACCOUNT, control_id: 'IAM.1', resource_id: '=1', account_name: 'N' },
      ]);
    });

    test('keep a whole id, and 1,000 characters of the other texts, on one line', async () => {
      const text = `a\nb${'𠮷'.repeat(3000)}`;
      const cut = `a b${'𠮷'.repeat(997)}`;
      expect(
        (await score(failed([{ resource: text, type: text, title: text, name: text }]))).failures,
      ).toMatchObject([
        { resource_id: text.replace('\n', ' '), resource_type: cut, control_title: cut, account_name: cut },
      ]);
    });

    const details = { id: 'x', title: 'No admins', name: '本番', resource: 'arn:a', type: 'Bucket' };
    const row = {
      control_title: 'No admins',
      account_name: '本番',
      resource_id: 'arn:a',
      resource_type: 'Bucket',
    };
    const none = { Title: null, AwsAccountName: null, Resources: null };
    test.each<[string, TestFinding['format'][], BronzeOptions['columns']]>([
      [
        'snake_case',
        ['asff'],
        {
          asff: {
            ...none,
            title: 'title',
            aws_account_name: 'name',
            resource_id: 'resource',
            resource_type: 'type',
          },
        },
      ],
      [
        'JSON text',
        ['asff'],
        { asff: { Resources: "CAST(to_json([{Id: resource, Type: type}]) AS varchar) || ''" } },
      ],
      ['OCSF 1.1', ['ocsf'], { ocsf: { resources: null, resource: '{uid: resource, type: type}' } }],
      [
        'OCSF 1.6',
        ['ocsf'],
        {
          ocsf: {
            resources: "[{uid: 'a', uid_alt: resource, type: type}, {uid: 'b', uid_alt: 'b', type: 'b'}]",
          },
        },
      ],
      ['the table that loses a tie', ['asff', 'ocsf'], { asff: none }],
    ])('are found in %s', async (_name, formats, columns) => {
      const given = failed(formats.map((format) => ({ ...details, format })));
      expect((await score(given, { columns })).failures).toMatchObject([row]);
    });

    test('go by the finding where such columns mean something else', async () => {
      const asff = { Title: '[title]', AwsAccountName: '7', Resources: "'not JSON'", resource: '[1]' };
      expect((await score(failed([details]), { columns: { asff } })).failures).toMatchObject([
        { control_title: '', account_name: '', resource_id: 'x', resource_type: '' },
      ]);
    });
  });

  describe('requirements', () => {
    const naming = (...numbers: string[]) => ({ requirements: numbers.map((each) => `${PCI}/${each}`) });

    test('are judged over just the findings that name them, and split no control in two', async () => {
      const { requirements, controls } = await score([
        { ...naming('1.10', '1.2') },
        { result: 'FAILED', severity: 'CRITICAL' },
        { ...naming('1.10'), result: 'WARNING' },
        { ...naming('2', '1.2'), control: 'S3.8', result: 'FAILED', workflow: 'SUPPRESSED' },
        { ...naming('3'), control: 'S3.10', result: 'FAILED' },
        { ...naming('3'), control: 'S3.9', account: '222222222222' },
        { ...naming('4'), result: 'FAILED', state: 'ARCHIVED' },
      ]);
      expect(requirements.map((row) => Object.values(row))).toEqual([
        [PCI, '1.2', 'PASSED', ['IAM.1', 'S3.8']],
        [PCI, '1.10', 'UNKNOWN', ['IAM.1']],
        [PCI, '2', 'NO_DATA', ['S3.8']],
        [PCI, '3', 'FAILED', ['S3.10', 'S3.9']],
      ]);
      expect(controls.filter((row) => row.control_id === 'IAM.1')).toMatchObject([
        {
          control_status: 'FAILED',
          severity: 'critical',
          failed_cnt: 1,
          passed_cnt: 1,
          unknown_cnt: 1,
          total_cnt: 3,
        },
      ]);
    });

    test('split no control where one batch of rows ends', async () => {
      const given = Array.from({ length: 2_002 }, (_, n) => ({
        control: `C.${n >> 1}`,
        ...naming(String(n % 2)),
      }));
      expect((await score(given)).controls.map((row) => row.total_cnt)).toEqual(Array(1_001).fill(2));
    });

    const COMPLIANCE = '{Status: result, SecurityControlId: control}';
    test.each<[string, TestFinding['format'], Columns]>([
      ['ASFF', 'asff', {}],
      ['OCSF', 'ocsf', {}],
      ['a snake_case list', 'asff', { compliance: COMPLIANCE, related_requirements: 'requirements' }],
      [
        'a snake_case field',
        'asff',
        { compliance: '{Status: result, SecurityControlId: control, related_requirements: requirements}' },
      ],
      [
        'JSON text of several lines',
        'asff',
        {
          compliance: COMPLIANCE,
          related_requirements: "replace(to_json(requirements), ',', ',' || chr(10))",
        },
      ],
      [
        'the text that Athena prints',
        'asff',
        { compliance: COMPLIANCE, requirements: `'[${PCI}/1, ${PCI}/2]'` },
      ],
      [
        'one column while another means something else',
        'ocsf',
        { related_requirements: '[7]', requirements: '7' },
      ],
    ])('are found in %s', async (_name, format, own) => {
      const { requirements } = await score([{ ...naming('1', '2'), format }], { columns: { [format]: own } });
      expect(requirements).toMatchObject([{ framework: PCI, requirement: '1' }, { requirement: '2' }]);
    });
  });

  test("a control's title is the controls table's, or that of any of its findings", async () => {
    const given = [{ title: 'IAM.1 Passes' }, { control: 'S3.1', title: 'Own' }, { control: 'S3.2' }];
    const { descriptions } = await score(given, { controls: [['s3.1', 'LOW', 'Listed', '一覧']] });
    expect(descriptions.map((each) => [each.control_id, each.title, each.title_ja])).toEqual([
      ['IAM.1', 'Passes', ''],
      ['S3.1', 'Listed', '一覧'],
      ['S3.2', '', ''],
    ]);
  });

  describe.each(['classic', 'aws'] as const)('any findings under %s', (rules) => {
    test('give the tables of the reference implementation', () =>
      fc.assert(
        fc.asyncProperty(anyFindings, anyControls, async (findings, controls) => {
          expect((await score(findings, { rules, controls })).tables).toEqual(
            referenceTables(findings, controls, rules, DATE),
          );
        }),
        { numRuns: propertyRuns },
      ));

    test('give an unsuppressed resource to just the failed controls, and the same scores without resources', () =>
      fc.assert(
        fc.asyncProperty(anyFindings, async (findings) => {
          const { tables } = await score(findings, { rules });
          const keys = (rows: { account_id: string; region_id: string; control_id: string }[]) =>
            new Set(rows.map((row) => `${row.account_id} ${row.region_id} ${row.control_id}`));
          expect(keys(tables.failures.filter((row) => !row.suppressed))).toEqual(
            keys(tables.controls.filter((row) => row.control_status === 'FAILED')),
          );
          expect((await score(findings, { rules, resources: false })).tables).toEqual({
            ...tables,
            failures: [],
          });
        }),
        { numRuns: Math.ceil(propertyRuns / 2) },
      ));

    test('give the same tables in any order and with rows repeated', () =>
      fc.assert(
        fc.asyncProperty(
          anyFindings.chain((findings) => fc.tuple(fc.constant(findings), fc.shuffledSubarray(findings))),
          async ([findings, repeated]) => {
            const mixed = [...repeated, ...findings.toReversed()];
            expect((await score(mixed, { rules })).tables).toEqual((await score(findings, { rules })).tables);
          },
        ),
        { numRuns: Math.ceil(propertyRuns / 4) },
      ));
  });
}
