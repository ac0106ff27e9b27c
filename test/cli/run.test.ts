import { describe, expect, test } from '@jest/globals';
import { addDays, dayOf } from '../../lib/days.js';
import { generateBronze } from '../bench/bronze.js';
import { cli, cliJson } from '../support/cli.js';
import { exampleQueries } from '../support/docs.js';
import { folder, folderStore, snapshot } from '../support/files.js';
import { ACCOUNT, COMPANY, DATE } from '../support/findings.js';
import { cut, good, ingest } from './inputs.js';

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

describe('--memory', () => {
  test('is the limit of the engine', async () => {
    const sql = "SELECT current_setting('memory_limit') AS memory";
    expect(await cliJson('query', '--lake', folder(), '--memory', '1.5GB', sql)).toEqual([
      { memory: '1.3 GiB' },
    ]);
  });

  test('gives the same files when the findings do not fit, and fails the company when nothing does', async () => {
    const lake = folder();
    await generateBronze(lake, 1, 300_000);
    const run = async (...flags: string[]) => {
      const out = folderStore();
      const { status, stderr } = await cli(
        'run',
        '--lake',
        lake,
        '--out',
        out.root,
        '--date',
        DATE,
        '--no-tables',
        ...flags,
      );
      return { status, stderr, files: await snapshot(out) };
    };
    const unlimited = await run();
    expect(Object.keys(unlimited.files).length).toBeGreaterThan(6);
    expect(await run('--memory', '100MB')).toEqual(unlimited);
    expect(await run('--memory', '1MB')).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/Out of Memory/i),
      files: {},
    });
  });
});
