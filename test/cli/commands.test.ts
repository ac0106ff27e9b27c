import { existsSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from '@jest/globals';
import { LOG_TABLES } from '../../lib/access-logs/tables/definitions.js';
import { COMMANDS } from '../../lib/cli/command-list.js';
import { addDays, dayOf } from '../../lib/days.js';
import { parseEnvironment } from '../../lib/environments/config.js';
import { SKIP_REASONS } from '../../lib/results/reports/outcome.js';
import { OUTPUT_COLUMNS } from '../../lib/results/tables.js';
import { cli, cliJson, startCli } from '../support/cli.js';
import { doc, exampleQueries } from '../support/docs.js';
import { folder, folderStore, keysOf, snapshot } from '../support/files.js';
import { ACCOUNT, asff, COMPANY, DATE, ocsf } from '../support/findings.js';
import { publishDay } from '../support/published.js';

const FINDINGS = JSON.stringify([
  asff(),
  ocsf({ control: 'S3.1', result: 'Fail' }),
  asff({ control: 'EC2.1', account: '000000000042' }),
]);
const inputs = folder({
  'good.json': FINDINGS,
  'cut.json': FINDINGS.slice(0, -20),
  'other.json': JSON.stringify(asff({ product: 'GuardDuty' })),
});
const [good, cut, other] = ['good', 'cut', 'other'].map((name) => path.join(inputs, `${name}.json`));
const ingest = (lake: string, time: string, ...files: string[]) =>
  cli('ingest', ...files, '--lake', lake, '--company', COMPANY, '--processed-at', time);

test('demo scores a month, builds the dashboard, and can be run again', async () => {
  const out = folder({ '.hubscore-demo': '', 'results/stale': '' });
  const { report, dashboard, lake } = await cliJson('demo', '--out', out);
  expect(report).toMatchObject({
    succeeded: [{}, {}, {}],
    skipped: [{ reason: 'No data in window' }],
    failed: [],
  });
  expect([existsSync(dashboard), existsSync(path.join(out, 'results/stale'))]).toEqual([true, false]);
  expect(
    await cliJson('query', '--lake', lake, 'SELECT DISTINCT resource_type FROM access_logs.web ORDER BY 1'),
  ).toHaveLength(3);
});

test('demo deletes nothing that is not its own', async () => {
  const out = folder({ 'lake/mine': '' });
  expect((await cli('demo', '--out', out)).status).toBe(2);
  expect(existsSync(path.join(out, 'lake/mine'))).toBe(true);
});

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

describe('ingest, then run', () => {
  test('stores a file once a day, nothing of a broken one, and the others all the same', async () => {
    const lake = folderStore();
    expect((await ingest(lake.root, '2026-01-04T01:00:00Z', cut, good)).status).toBe(1);
    expect((await ingest(lake.root, '2026-01-05T08:00:00+09:00', good)).stdout).toContain(
      '--date 2026-01-05 or 2026-01-06',
    );
    expect(
      await cliJson(
        'query',
        '--lake',
        lake.root,
        `SELECT cf_processed_time, arrival_day, count(*) AS n FROM ${COMPANY}.aws_securityhub_findings_1_0 GROUP BY ALL`,
      ),
    ).toEqual([{ cf_processed_time: '2026-01-04T23:00:00.000Z', arrival_day: '2026-01-04', n: 2 }]);
  });

  test('a skip for no data gives the window, and a warning comes once in a backfill', async () => {
    const lake = folder();
    await ingest(lake, '2026-01-04', good);
    const { status, stdout, stderr } = await cli(
      'run',
      '--lake',
      lake,
      '--out',
      folder(),
      '--from-date',
      '2026-01-04',
      '--to-date',
      '2026-01-05',
    );
    expect([status, stderr.match(/securityhub_controls/g)]).toEqual([0, ['securityhub_controls']]);
    expect(stdout).toMatch(
      /No data in window \[2026-01-02T00:00:00.000Z, 2026-01-04T00:00:00.000Z\).*2026-01-05, classic rules: 1 succeeded/s,
    );
  });

  test('a broken controls file leaves published results as they were', async () => {
    const [lake, out] = [
      folderStore({ 'reference/securityhub_controls/c.csv': 'Control_Id;Severity\nIAM.1;low\n' }),
      folderStore(),
    ];
    await ingest(lake.root, '2026-01-04', good);
    const run = () => cli('run', '--lake', lake.root, '--out', out.root, '--date', DATE);
    await run();
    expect(
      await cliJson(
        'query',
        '--lake',
        lake.root,
        "SELECT severity FROM hubscore.control_status_history WHERE control_id = 'IAM.1'",
      ),
    ).toEqual([{ severity: 'low' }]);
    const before = await snapshot(out);
    await lake.write('reference/securityhub_controls/c.csv', 'nonsense');
    expect(await run()).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/^error: .*c.csv: no row has the headers/),
    });
    expect(await snapshot(out)).toEqual(before);
  });

  test.each(['company', 'hive'])(
    "the summary tables show the newest day, and the manual's queries run: %s layout",
    async (layout) => {
      const [lake, out, today] = [folder(), folder(), dayOf(new Date())];
      await ingest(lake, addDays(today, -2), good);
      for (const date of [today, addDays(today, -1)])
        await cliJson('run', '--lake', lake, '--out', out, '--date', date, '--layout', layout);
      const query = (sql: string) => cliJson('query', '--lake', lake, sql);
      expect((await query(`FROM ${COMPANY}.aws_account_compliance_summary`))[1]).toEqual({
        company_id: COMPANY,
        cf_processed_at: `${today}T00:00:00.000Z`,
        account_id: ACCOUNT,
        score: 50,
        total_rules: 2,
        total_passed: 1,
      });
      const { ranking, passRate, trend } = exampleQueries();
      expect(await query(ranking)).toMatchObject([{ account_id: ACCOUNT }, { account_id: '000000000042' }]);
      expect(await query(passRate)).toEqual([{ region_id: 'us-east-1', pass_rate: 66.67 }]);
      expect(await query(trend)).toEqual(
        [addDays(today, -1), today].map((job_date) => ({ job_date, score: 66.67 })),
      );
    },
  );

  test('--no-tables only reads the lake', async () => {
    const lake = folderStore();
    await ingest(lake.root, '2026-01-04', good);
    const before = await snapshot(lake);
    expect(
      await cliJson('run', '--lake', lake.root, '--out', folder(), '--date', DATE, '--no-tables'),
    ).toMatchObject({ succeeded: [{}] });
    expect(await snapshot(lake)).toEqual(before);
  });
});

test('load --print-sql refuses gzip, and names the setting', async () => {
  const results = folderStore();
  await publishDay(results, DATE, [{}]);
  expect(await cli('load', '--from', results.root, '--print-sql')).toMatchObject({
    status: 1,
    stdout: '',
    stderr: expect.stringMatching(/cannot read gzip.*--compression none/),
  });
});

test("a finding's text cannot drive the terminal", async () => {
  const { stdout } = await startCli(['score', '-'], {
    stdin: JSON.stringify(asff({ region: 'x\u001b[2J\ny' })),
  }).done;
  expect(stdout).toContain('x\\x1b[2J\\x0ay');
});

test.each([
  ['run --lake . --out o --company PROD123', '--company: "PROD123" is not a company id'],
  ['run --lake . --out o --date 5/1/2026', '--date: "5/1/2026" is not a date'],
  ['run --lake . --out o --from-date 2026-01-02', 'both --from-date and --to-date'],
  ['run --lake no-such-lake --out o', '--lake no-such-lake does not exist'],
  ['run --lake .', "required option '--out <dir>'"],
  ['scor', 'Did you mean score?'],
  ['score', 'or else use --live'],
  ['score no-such-file.json', 'no-such-file.json does not exist'],
  [
    'ingest package.json --lake o --company xs22xw4aw73q --processed-at noon',
    '--processed-at: "noon" is not a time',
  ],
  ['load --from . --mysql postgres://u:hunter2@h/d', '--mysql: write it as'],
  ['unzip a b https://127.0.0.1/c?sig=hunter2', 'too many arguments'],
])('"%s" is a wrong call, in one line', async (command, message) => {
  const { status, stdout, stderr } = await cli(...command.split(' '));
  expect([status, stdout]).toEqual([2, '']);
  expect(stderr).toMatch(/^error: [^\n]*\n$/);
  expect(stderr).toContain(message);
  expect(stderr).not.toContain('hunter2');
});

test.each(COMMANDS.map((command) => [command.name, command] as const))(
  '%s has help with examples, and each of its flags is in the manual',
  async (name, { load }) => {
    const { options } = (await load()).command;
    expect((await cli(name, '--help')).stdout).toContain(`Examples:\n  hubscore ${name}`);
    const synopsis = new RegExp(`^hubscore ${name} .*(\n .*)*`, 'm').exec(doc('cli.md'))![0];
    for (const { long } of options) expect(synopsis).toContain(long);
  },
);

test('the manual has every column, skip reason and setting', () => {
  for (const columns of Object.values(OUTPUT_COLUMNS))
    expect(doc('outputs.md')).toContain(columns.map(({ name }) => name).join(', '));
  for (const { columns } of LOG_TABLES)
    for (const { name } of columns) expect(doc('access-logs.md')).toMatch(new RegExp(`\\b${name}\\b`));
  for (const reason of SKIP_REASONS) expect(doc('operating.md')).toContain(`### ${reason}\n`);
  for (const setting of Object.keys(parseEnvironment({ name: 'x', region: 'us-east-1' })))
    expect(doc('deploying.md')).toContain(`\`${setting}`);
});
