import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from '@jest/globals';
import { GlueCatalog } from '../../lib/engine/athena/glue-catalog.js';
import { bronzeTable, type Format, FORMATS } from '../../lib/findings/tables/bronze.js';
import { readReport } from '../../lib/results/reports/report.js';
import { runInProcess } from '../../lib/workflow/run-in-process.js';
import { reportUrlIn } from '../../lib/workflow/state-machine/result.js';
import type { Cloud } from '../support/aws/cloud.js';
import type { Deployment } from '../support/aws/deployment.js';
import { awsError } from '../support/aws/gateway.js';
import type { Execution } from '../support/aws/step-functions.js';
import { copyObjects, folder, folderStore, keysOf, readText, snapshot } from '../support/files.js';
import { asff, COMPANY, DATE, finding, ocsf } from '../support/findings.js';
import { duckDbRows, JOB, localEngine, writeBronze, writeControls, writeParquet } from '../support/lake.js';
import { partKey } from '../support/published.js';
import { casePath } from '../support/tools.js';
import { FolderStore } from '../../lib/storage/stores/folder-store.js';
import { zipOf } from '../support/zip.js';
import { cliJson } from '../support/cli.js';

export const OTHER = 'ab12cd34ef56';

export function reportOf({ out }: Deployment, { output, cause }: Execution) {
  return readReport(out, reportUrlIn(output?.message ?? cause)!.slice(out.url('').length));
}

/** Two companies that succeed, one with nothing in the window, one with no tables, and databases that are none. */
export async function sampleLake() {
  const lake = folder();
  await writeBronze(lake, COMPANY, [
    finding(),
    finding({ format: 'ocsf', control: 'S3.1', result: 'Fail' }),
    finding({ control: null }),
  ]);
  await writeBronze(lake, OTHER, [finding({ format: 'ocsf', account: '000000000042' })]);
  await writeBronze(lake, 'stale0000001', [finding({ arrived: '2025-01-01T00:00:00Z' })]);
  await writeParquet(`${lake}/empty0000001/other_table/data.parquet`, 'SELECT 1 AS n');
  await writeBronze(lake, 'test_company', [finding()]);
  await writeControls(lake, [['S3.1', 'CRITICAL']]);
  return lake;
}

/** The synthesized state machine and its bundled handlers, on whichever servers `cloud` has. */
export function describeWorkflow(cloud: Cloud, deployment: Deployment) {
  const { out } = deployment;
  async function fresh() {
    const lake = await sampleLake();
    await cloud.serveLake(lake);
    return lake;
  }

  test('scores all companies, and publishes the bytes that a laptop does', async () => {
    const lake = await fresh();
    const execution = await deployment.start({ JOB_DATE: DATE, Comment: 'Insert your JSON here' });
    expect(execution.output).toMatchObject({ succeeded: 2, skipped: 2, failed: 0 });

    const local = folderStore();
    const localReport = await runInProcess(
      JOB,
      { engine: await localEngine(lake), store: local },
      { clock: () => new Date() },
    );
    const report = await reportOf(deployment, execution);
    expect(report).toEqual({ ...localReport, run_id: report.run_id, command: ['start', '--env', 'test'] });
    expect(report).toMatchObject({
      succeeded: [
        { company_id: OTHER },
        { company_id: COMPANY, standards_rows: 1, account_rows: 1, left_out: { incomplete: 1 } },
      ],
      skipped: [
        { company_id: 'empty0000001', reason: 'No bronze tables' },
        { company_id: 'stale0000001', reason: 'No data in window' },
      ],
    });
    const published = Object.entries(await snapshot(out)).filter(([key]) => !key.startsWith('tables/'));
    // The gzip streams may differ between two versions of Node, so their content is compared.
    expect(published.map(([key]) => key)).toEqual(Object.keys(await snapshot(local)));
    for (const [key] of published) expect(await readText(out, key)).toBe(await readText(local, key));
    expect(
      await readText(out, `${COMPANY}/aws/account_compliance_summary/${DATE}/part-00000.csv.gz`),
    ).toContain(',50.0,2,1\n');
  });

  test('scores one company, in the catalog that the input names, with one read of its bronze', async () => {
    await fresh();
    cloud.athena.executions.clear();
    const execution = await deployment.start({
      COMPANY_INDEX_ID: ` ${COMPANY} `,
      CATALOG_NAME: 'shared',
      JOB_DATE: DATE,
    });
    expect(await reportOf(deployment, execution)).toMatchObject({
      succeeded: [{ company_id: COMPANY }],
      skipped: [],
      failed: [],
    });
    expect(await keysOf(out, OTHER)).toEqual([]);
    expect(cloud.athena.executions.size).toBe(1);
  });

  test.each([
    [{ COMPANY_INDEX_ID: 'PROD123' }, /COMPANY_INDEX_ID: .*PROD123.* is not a company id/],
    [{ COMPANY_ID: COMPANY }, /Unrecognized key.*COMPANY_ID/],
    [{ JOB_DATE: '2026-02-30' }, /JOB_DATE: .* is not a date/],
    [{ COMPANY_INDEX_ID: null }, /COMPANY_INDEX_ID/],
  ])('refuses the input %j before it calls anything', async (input, message) => {
    expect(await deployment.start(input)).toMatchObject({
      error: 'UsageError',
      cause: expect.stringMatching(message),
    });
    expect(cloud.gateway.calls).toEqual([]);
  });

  test('fails a company that may not be read, finishes the others, saves the report and only then fails', async () => {
    await fresh();
    cloud.gateway.intercept = (call, pass) =>
      call.operation === 'GetTable' && call.body.includes(OTHER)
        ? awsError(call, 'AccessDeniedException', 'Insufficient Lake Formation permission(s)')
        : pass();
    const execution = await deployment.start({ COMPANY_INDEX_ID: 'all', JOB_DATE: DATE });
    expect(execution).toMatchObject({
      error: 'CompaniesFailed',
      cause: expect.stringContaining(`1 company failed (${OTHER})`),
    });
    expect(await reportOf(deployment, execution)).toMatchObject({
      succeeded: [{ company_id: COMPANY }],
      failed: [{ company_id: OTHER, error: expect.stringContaining('Insufficient Lake Formation') }],
    });
  });

  test('a feed that sends only changes gives gaps and an alarm, and with a wider window its right scores', async () => {
    const collect = deployment.lambda('Collect');
    for (const [index, name] of readdirSync(casePath('changes-only')).sort().entries()) {
      await deployment.landing.write(`${COMPANY}/${name}`, readFileSync(casePath(`changes-only/${name}`)));
      await deployment.land(`${COMPANY}/${name}`, `2026-03-0${index + 1}T07:00:00Z`);
    }
    const run = async (day: number) =>
      reportOf(deployment, await deployment.start({ JOB_DATE: `2026-03-0${day}` }));
    const column = async (table: string, day: number) =>
      (await readText(out, partKey(table, `2026-03-0${day}`)))
        .trim()
        .split('\n')
        .slice(1)
        .map((line) => line.split(',').slice(-2).reverse().join('/'));

    await deployment.withSettings({ RULES: 'aws' }, async () => {
      expect((await run(3)).succeeded).toMatchObject([{ gaps: [] }]);
      expect((await run(4)).succeeded[0].gaps).toEqual([
        { account_id: '044455556666', region_id: 'us-east-1', controls: 0, usual_controls: 3 },
        { account_id: '111122223333', region_id: 'eu-west-1', controls: 0, usual_controls: 1 },
        { account_id: '111122223333', region_id: 'us-east-1', controls: 2, usual_controls: 5 },
      ]);
      expect((await run(9)).skipped).toMatchObject([{ last_published: '2026-03-04' }]);
      expect((await collect.metrics(3)).map((line) => line.CompaniesIncomplete)).toEqual([0, 1, 1]);
    });
    await deployment.withSettings({ RULES: 'aws', WINDOW_DAYS: '7' }, async () => {
      expect(await run(6)).toMatchObject({
        window: { start: '2026-02-27T00:00:00.000Z' },
        succeeded: [{ gaps: [] }],
      });
      expect(await column('account_compliance_summary', 6)).toEqual(['1/3', '5/7']);
      expect(await column('company_summary', 6)).toEqual(['3/7', '3/7']);
    });
  });

  test("leaves another environment's companies alone, and takes up its own again after a new deployment", async () => {
    const leave = (company: string, environment: string, format: Format) =>
      new GlueCatalog({ owner: { environment } }).ensureTable(
        bronzeTable(company, format),
        `s3://gone/${company}/`,
      );
    await leave(OTHER, 'other', 'asff');
    for (const format of FORMATS) await leave(COMPANY, 'test', format);
    for (const company of [COMPANY, OTHER]) {
      await deployment.landing.write(
        `${company}/a.json`,
        JSON.stringify(company === OTHER ? ocsf() : asff()),
      );
      await deployment.land(`${company}/a.json`);
    }
    expect(await reportOf(deployment, await deployment.start({ JOB_DATE: DATE }))).toMatchObject({
      succeeded: [{ company_id: COMPANY }],
      skipped: [{ company_id: OTHER, reason: 'In another environment' }],
      failed: [],
    });
  });

  test('warns of a landed export that stops short', async () => {
    const { output } = deployment.lambda('IngestFunction');
    await deployment.landing.write(
      `${COMPANY}/a.json`,
      JSON.stringify({ Findings: [asff()], NextToken: 'more' }),
    );
    await deployment.land(`${COMPANY}/a.json`);
    await deployment.lambda('IngestFunction').metrics(1);
    expect(output.filter(({ level }) => level === 'WARN')).toMatchObject([
      { message: expect.stringContaining('NextToken'), file: expect.stringContaining('a.json') },
    ]);
  });

  test("a landed file's missing RecordState reaches the run", async () => {
    await deployment.landing.write(
      `${COMPANY}/a.json`,
      JSON.stringify({ ...asff(), RecordState: undefined }),
    );
    await deployment.land(`${COMPANY}/a.json`, '2026-01-04T12:00:00Z');
    expect((await reportOf(deployment, await deployment.start({ JOB_DATE: DATE }))).succeeded).toMatchObject([
      { warnings: [expect.stringContaining('RecordState')] },
    ]);
  });

  test('ingests a landed file once, however often its event comes, and scores it', async () => {
    const key = 'landed000001/2026/my findings+.json';
    await deployment.landing.write(
      key,
      JSON.stringify([asff(), asff({ control: 'S3.1', result: 'FAILED' })]),
    );
    await deployment.land(key);
    const stored = await snapshot(deployment.lake);
    const copy = folderStore();
    await copyObjects(deployment.lake, copy);
    expect(
      await duckDbRows(`SELECT DISTINCT cf_processed_time AS time FROM '${copy.root}/**/*.parquet'`),
    ).toEqual([{ time: '2026-01-04 12:00:00' }]);
    await deployment.land(key);
    expect(await snapshot(deployment.lake)).toEqual(stored);

    const report = await reportOf(deployment, await deployment.start({ JOB_DATE: DATE }));
    expect(report).toMatchObject({
      succeeded: [{ company_id: 'landed000001', control_rows: 2 }],
      warnings: [expect.stringContaining('securityhub_controls')],
    });
  });

  test("stores a SIEM's export, a CSV and a zipped Delta table as ingest does, and refuses a table's loose file", async () => {
    const table = new FolderStore(casePath('delta-spark/lake/byname000001/aws_securityhub_findings_1_0'));
    const inputs = folderStore({
      'search.json': readFileSync(casePath('exports/splunk-export/search.json')),
      'export.csv': readFileSync(casePath('exports/csv-with-all-fields/export.csv')),
      'table.zip': await zipOf(table),
    });
    for (const name of await keysOf(inputs)) {
      await deployment.landing.write(`${COMPANY}/${name}`, inputs.read(name));
      await deployment.land(`${COMPANY}/${name}`);
    }
    for (const key of await keysOf(table))
      await deployment.landing.write(`${COMPANY}/t/${key}`, table.read(key));
    const loose = (await keysOf(table)).find((key) => key.endsWith('.parquet'));
    await expect(deployment.land(`${COMPANY}/t/${loose}`)).rejects.toThrow('upload the table as one zip');
    const lake = folderStore();
    await cliJson(
      'ingest',
      inputs.root,
      '--lake',
      lake.root,
      '--company',
      COMPANY,
      '--processed-at',
      '2026-01-04T12:00:00Z',
    );
    expect(await keysOf(lake)).toHaveLength(3);
    expect(await keysOf(deployment.lake)).toEqual(await keysOf(lake));
  });

  test("the landing function's bundle has every decoder", async () => {
    const name = 'findings.json.bz2.xz.zst';
    await deployment.landing.write(`landed000002/${name}`, readFileSync(casePath(`containers/${name}`)));
    await deployment.land(`landed000002/${name}`);
    const copy = folderStore();
    await copyObjects(deployment.lake, copy);
    expect(await duckDbRows(`SELECT finding_id FROM '${copy.root}/landed000002/**/*.parquet'`)).toHaveLength(
      6,
    );
  });
}
