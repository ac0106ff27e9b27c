import { readFileSync } from 'node:fs';
import { describe, expect, test } from '@jest/globals';
import stringWidth from 'string-width';
import { dayOf } from '../../lib/days.js';
import { buildDashboard } from '../../lib/delivery/pages/build.js';
import { FolderStore } from '../../lib/storage/stores/folder-store.js';
import { controlUrl } from '../../lib/words/standards.js';
import type { Json } from '../support/aws/synth.js';
import { cli, cliJson, startCli } from '../support/cli.js';
import { folder, folderStore, keysOf, pageText, readText, snapshot } from '../support/files.js';
import { ACCOUNT, asff, COMPANY, DATE, ocsf } from '../support/findings.js';
import { asFirstRelease, publishDay } from '../support/published.js';
import { casePath } from '../support/tools.js';
import { cut, FINDINGS, good, ingest, other } from './inputs.js';

describe('score', () => {
  test('prints a table, says what it read, and with --out writes the files and a page', async () => {
    const out = folderStore();
    const { stdout, stderr } = await cli('score', good, '--out', out.root);
    expect(stdout).toMatch(new RegExp(`${ACCOUNT} +50.0% +1 +2`));
    expect(stderr).toContain('Read 3 findings in 1 file');
    expect(await keysOf(out)).toEqual(
      expect.arrayContaining(['localaccount/index.html', expect.stringMatching(/control_status.*_SUCCESS/)]),
    );
  });

  test('reads standard input', async () => {
    const { stdout } = await startCli(['score', '-', '--format', 'json'], { stdin: FINDINGS }).done;
    expect(JSON.parse(stdout)).toEqual(await cliJson('score', good));
  });

  test('prints no score if any file is broken, or if nothing can be scored', async () => {
    expect(await cli('score', good, cut)).toEqual({
      status: 1,
      stdout: '',
      stderr: expect.stringMatching(/^error: .*cut.json, line 1, column \d+: the JSON is cut off\n$/),
    });
    expect(await cli('score', other)).toMatchObject({
      status: 1,
      stdout: '',
      stderr: expect.stringContaining('1 of another product (GuardDuty)'),
    });
  });
});

test('a place is stale against the newest finding of the input', async () => {
  const findings = [asff(), asff({ region: 'eu-west-1', modified: '2026-01-01T09:00:00Z' })];
  const file = folderStore({ 'a.json': JSON.stringify(findings) }).url('a.json');
  expect((await cli('score', file)).stderr).toContain(`${ACCOUNT} in eu-west-1 is stale`);
  expect((await cli('score', file, '--stale-hours', '73')).stderr).not.toContain('stale');
});

test('controls that share a number in CIS 1.2 and 1.4 stay apart', async () => {
  const findings = [
    'ruleset/cis-aws-foundations-benchmark/v/1.2.0',
    'standards/cis-aws-foundations-benchmark/v/1.4.0',
  ].map((standard) => asff({ control: '1.4', standards: [standard], result: 'FAILED', resource: 'a' }));
  const out = folderStore();
  await startCli(['score', '-', '--out', out.root], { stdin: JSON.stringify(findings) }).done;
  const rows = await cliJson('failing', '--from', out.root, '--company', 'localaccount');
  expect(rows.map((row: Json) => controlUrl(row.control_id))).toEqual([
    'https://docs.aws.amazon.com/console/securityhub/standards-cis-1.4/remediation',
    'https://docs.aws.amazon.com/console/securityhub/IAM.4/remediation',
  ]);
});

test("a finding's text cannot drive the terminal", async () => {
  const { stdout } = await startCli(['score', '-', '--all'], {
    stdin: JSON.stringify(
      asff({ region: 'x\u001b[2J\ny', result: 'FAILED', title: 'a\u202eb', name: '\u009b' }),
    ),
  }).done;
  for (const text of ['x\\x1b[2J\\x0ay', 'a\\u202eb', '\\x9b']) expect(stdout).toContain(text);
});

test("a large company's scores fit a screen, and --all prints the rest", async () => {
  const findings = Array.from({ length: 150 * 20 }, (_, n) => {
    const account = Math.floor(n / 20);
    const control = n % 20;
    return asff({
      account: String(100_000_000_000 + account),
      name: `長い名前${account}`.repeat(9),
      control: `EC2.${control}`,
      title: '長い題名'.repeat(40),
      severity: control === 7 ? 'CRITICAL' : 'LOW',
      result: account === 99 || control < 10 ? 'FAILED' : 'PASSED',
    });
  });
  const linesOf = async (...flags: string[]) =>
    (await startCli(['score', '-', ...flags], { stdin: JSON.stringify(findings) }).done).stdout.split('\n');
  const lines = await linesOf();
  expect(lines.length).toBeLessThanOrEqual(24);
  expect(Math.max(...lines.map((line) => stringWidth(line)))).toBeLessThanOrEqual(120);
  expect(lines[0]).toBe('Score 49.67%, with 1,490 of 3,000 controls passing under the classic rules');
  const firstUnder = (header: string) => lines[lines.findIndex((line) => line.startsWith(header)) + 2];
  expect(firstUnder('Lowest accounts')).toMatch(/^100000000099 長い名前99.*… +0.0% +0 +20$/);
  expect(firstUnder('Fix first')).toMatch(/^EC2.7 +critical +150 +150 +\+5.00 +長い題名.*…$/);
  const all = (await linesOf('--all')).join('\n');
  expect([all.match(/^1000/gm)!.length, all.match(/^EC2.*(長い題名){40}$/gm)!.length]).toEqual([300, 20]);
});

test.each([
  ['66.67', 0],
  ['66.68%', 3],
  ['101', 2],
  ['', 2],
])('--fail-under %j of a score of 66.67 ends with status %i', async (percent, status) => {
  const run = await cli('score', good, '--fail-under', percent, '--format', 'json');
  expect([run.status, run.stdout !== '', run.stderr.includes('is under')]).toEqual([
    status,
    status !== 2,
    status === 3,
  ]);
});

test('no score at all passes no gate', async () => {
  const args = ['score', '-', '--rules', 'aws', '--fail-under', '0'];
  expect(
    (await startCli(args, { stdin: JSON.stringify(asff({ workflow: 'SUPPRESSED' })) }).done).status,
  ).toBe(3);
});

describe('the cases that once gave wrong scores', () => {
  const fractions = (rows: Json[], key: string) =>
    Object.fromEntries(rows.map((row) => [row[key], `${row.total_passed}/${row.total_rules}`]));
  const cases = ['scores', 'findings'].flatMap((kind) =>
    JSON.parse(readFileSync(casePath(`${kind}/expected.json`), 'utf8')).map((each: Json) => ({
      kind,
      ...each,
    })),
  );
  test.each<Json>(cases)(
    '$file',
    async ({ kind, file, controls, company = {}, accounts = {}, severities = {}, warning, refusal }) => {
      const flags = controls ? ['--controls', casePath(`${kind}/${controls}`)] : [];
      const { status, stdout, stderr } = await cli(
        'score',
        casePath(`${kind}/${file}`),
        ...flags,
        '--rules',
        'aws',
        '--format',
        'json',
      );
      if (refusal)
        return expect([status, stdout, stderr.split(file)[1]]).toEqual([
          1,
          '',
          expect.stringContaining(refusal),
        ]);
      const scores = JSON.parse(stdout);
      expect(fractions(scores.company_summary, 'standard_id')).toMatchObject(company);
      expect(fractions(scores.account_compliance_summary, 'account_id')).toMatchObject(accounts);
      const bySeverity = scores.standards_summary[0].standards_summary[0].controls_by_severity;
      expect(
        Object.fromEntries(
          bySeverity.map(({ level, controls }: Json) => [level, `${controls.passed}/${controls.total}`]),
        ),
      ).toMatchObject(severities);
      expect([status, stderr.match(/^warning: (?!Without --controls).*/gm) ?? []]).toEqual([
        0,
        [warning ?? []].flat().map((word) => expect.stringContaining(word)),
      ]);
    },
  );
});

describe('partial input is named by score, by its page and by ingest', () => {
  const pass = asff();
  const fail = asff({ control: 'S3.1', result: 'FAILED' });
  const RATED = 'IAM.1,LOW\nS3.1,high';
  const huge = { ...pass, Description: 'x'.repeat(6_000_000) };
  test.each<[string, unknown[], string, RegExp | undefined]>([
    ['whole findings', [pass, fail], RATED, undefined],
    [
      'pages up to the last',
      [
        { Findings: [pass], NextToken: 'a' },
        { Findings: [fail], NextToken: null },
      ],
      RATED,
      undefined,
    ],
    ['OCSF, which has no record state', [ocsf({ state: null })], RATED, undefined],
    [
      'pages that all go on',
      [
        { Findings: [pass], NextToken: 'a' },
        { Findings: [fail], NextToken: 'b' },
      ],
      RATED,
      /NextToken/,
    ],
    ['a huge page that goes on', [{ Findings: [huge, huge], NextToken: 'a' }], RATED, /NextToken/],
    ['a record state on some', [pass, asff({ state: null })], RATED, undefined],
    ['no record state', [asff({ state: null })], RATED, /Findings lack a RecordState/],
    ['no result', [asff({ result: null })], RATED, /No finding has a result/],
    [
      'only failures',
      [fail, asff({ state: 'ARCHIVED' }), asff({ product: 'GuardDuty' })],
      RATED,
      /probably filtered/,
    ],
    ['an unknown severity', [pass, fail], 'IAM.1,LOW\nS3.1,Severe', /not understood: Severe\./],
    ['a title that cannot be read', [pass], 'IAM.1,LOW,Caf\uFFFD', /titles in an encoding .*: IAM.1\./],
    ['a missing control', [pass, fail], 'iam.1,LOW', /missing from the controls file: S3.1\./],
  ])('%s', async (_name, values, listed, message) => {
    const inputs = folderStore({
      ...Object.fromEntries(values.map((value, index) => [`findings/${index}.json`, JSON.stringify(value)])),
      'controls.csv': `control_id,severity,title\n${listed}`,
    });
    const out = folderStore();
    const lake = folder();
    const controls = ['--controls', inputs.url('controls.csv')];
    await cliJson('controls', '--lake', lake, ...controls);
    const runs = [
      await cli('score', inputs.url('findings'), ...controls, '--out', out.root),
      await ingest(lake, '2026-01-04', inputs.url('findings')),
    ];
    for (const { status, stderr } of runs)
      expect([status, stderr.match(/^warning: .*/gm) ?? []]).toEqual([
        0,
        message ? [expect.stringMatching(message)] : [],
      ]);
    const notices =
      (await readText(out, 'localaccount/index.html')).match(/(?<=class="notice" role="note">)[^<]*/g) ?? [];
    expect(notices).toEqual(message ? [expect.stringMatching(message)] : []);
    await cliJson('dashboard', '--from', out.root, '--out', out.root);
    expect((await pageText(out, 'index.html')).includes('partial input')).toBe(message !== undefined);
  });
});

describe('score --out', () => {
  const today = dayOf(new Date());
  const scoreInto = (out: FolderStore, ...flags: string[]) =>
    cli('score', good, '--out', out.root, '--company', COMPANY, ...flags);

  test.each<[string, (out: FolderStore) => Promise<unknown>]>([
    ['a day that run published', (out) => publishDay(out, today, [{}])],
    ['the same in the other layout', (out) => publishDay(out, today, [{}], { layout: 'hive' })],
    [
      'the same of the first release',
      async (out) => (
        await publishDay(out, today, [{}]),
        await asFirstRelease(out, today),
        out.write(`_runs/${today}/a.json`, '')
      ),
    ],
    [
      'a page that dashboard built',
      async (out) => {
        const results = folderStore();
        await publishDay(results, DATE, [{}]);
        await buildDashboard(results, out, { today });
      },
    ],
    ["somebody's page", (out) => out.write(`${COMPANY}/index.html`, '<title>Mine</title>')],
  ])('replaces %s only if forced', async (_name, prepare) => {
    const out = folderStore();
    await prepare(out);
    const before = await snapshot(out);
    expect(await scoreInto(out)).toMatchObject({
      status: 2,
      stdout: '',
      stderr: expect.stringContaining('--force'),
    });
    expect(await snapshot(out)).toEqual(before);
    expect((await scoreInto(out, '--force')).status).toBe(0);
    expect(await pageText(out, `${COMPANY}/index.html`)).toContain('2 of 3 controls pass');
  });

  test("replaces its own result, also the first release's", async () => {
    const out = folderStore();
    for (let round = 0; round < 2; round++) expect((await scoreInto(out)).status).toBe(0);
    await asFirstRelease(out, today);
    expect((await scoreInto(out)).status).toBe(0);
  });
});
