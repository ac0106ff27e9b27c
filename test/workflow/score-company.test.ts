import { existsSync } from 'node:fs';
import { expect, test } from '@jest/globals';
import { readCompaniesFile } from '../../lib/companies/companies-file.js';
import { LakeCatalog } from '../../lib/engine/duckdb/lake-catalog.js';
import { readReport } from '../../lib/results/reports/report.js';
import type { Job } from '../../lib/workflow/job.js';
import { runInProcess, type RunProgress } from '../../lib/workflow/run-in-process.js';
import { scoreCompany } from '../../lib/workflow/score-company.js';
import { folder, folderStore, keysOf, memoryFile, readText, snapshot } from '../support/files.js';
import { ACCOUNT, COMPANY, DATE, finding, FSBP, type TestFinding } from '../support/findings.js';
import { ASFF_TABLE, JOB, localEngine, writeBronze, writeParquet } from '../support/lake.js';
import { startWebhook } from '../support/webhook.js';

const STAMP = `${DATE}T00:00:00.000Z`;
const clock = () => new Date('2026-01-05T01:00:00Z');

async function publish(given: Partial<TestFinding>[], job: Partial<Job> = {}, store = folderStore()) {
  const lake = folder();
  await writeBronze(lake, COMPANY, given.map(finding));
  return {
    store,
    outcome: await scoreCompany(COMPANY, { ...JOB, ...job }, { engine: await localEngine(lake), store }),
  };
}

test('writes the tables, byte for byte', async () => {
  const { store } = await publish([{}]);
  const part = (table: string) => readText(store, `${COMPANY}/aws/${table}/${DATE}/part-00000.csv.gz`);
  const figures = '""score"":100.0,""controls"":{""total"":1,""passed"":1}';
  expect(await part('standards_summary')).toBe(
    'company_id,cf_processed_time,account_id,region_id,control_pass_score,total_rules,total_passed,standards_summary\n' +
      `${COMPANY},${STAMP},${ACCOUNT},us-east-1,100.0,1,1,"[{""std"":""${FSBP}"",${figures},""controls_by_severity"":[{""level"":""high"",${figures}}]}]"\n`,
  );
  expect(await part('account_compliance_summary')).toBe(
    `company_id,cf_processed_time,account_id,score,total_rules,total_passed\n${COMPANY},${STAMP},${ACCOUNT},100.0,1,1\n`,
  );
  expect(await part('control_status')).toBe(
    'company_id,cf_processed_time,account_id,region_id,standard_id,control_id,severity,control_status,active_cnt,failed_cnt,passed_cnt,unknown_cnt,total_cnt\n' +
      `${COMPANY},${STAMP},${ACCOUNT},us-east-1,${FSBP},IAM.1,high,PASSED,1,0,1,0,1\n`,
  );
  expect(await part('company_summary')).toBe(
    `company_id,cf_processed_time,standard_id,score,total_rules,total_passed\n${COMPANY},${STAMP},ALL,100.0,1,1\n${COMPANY},${STAMP},${FSBP},100.0,1,1\n`,
  );
});

test('the Hive layout has the company in the path and not in the file', async () => {
  const { store } = await publish([{}], { layout: 'hive', compression: 'none' });
  const day = `account_compliance_summary/company_id=${COMPANY}/date=${DATE}/`;
  expect(await keysOf(store, day)).toEqual([`${day}_SUCCESS`, `${day}part-00000.csv`]);
  expect(await readText(store, `${day}_SUCCESS`)).toBe('');
  expect(await readText(store, `${day}part-00000.csv`)).toBe(
    `cf_processed_time,account_id,score,total_rules,total_passed\n${STAMP},${ACCOUNT},100.0,1,1\n`,
  );
});

test.each([
  ['=1+1', "'=1+1"],
  ['@cmd', "'@cmd"],
  ['-2', "'-2"],
  ['a,"b"', '"a,""b"""'],
  ['a\rb', '"a\rb"'],
])('the text %j is written as %j', async (control, cell) => {
  const { store } = await publish([{ control }]);
  expect(await readText(store, `${COMPANY}/aws/control_status/${DATE}/part-00000.csv.gz`)).toContain(
    `,${cell},high,`,
  );
});

test("a rerun removes further parts and Spark's files, and touches nothing else", async () => {
  const day = `${COMPANY}/aws/control_status/${DATE}/`;
  const others = {
    [`${COMPANY}/aws/control_status/2026-01-04/part-00000.csv.gz`]: 'x',
    'other0000001/aws/notes.txt': 'y',
  };
  const stale = [
    'part-00001.csv.gz',
    'part-00002.csv.gz',
    'part-00000.csv',
    'part-00000-tid-77-c000.csv.gz',
    '_committed_77',
    '.part-00000.crc',
  ];
  const store = folderStore({ ...others, ...Object.fromEntries(stale.map((name) => [day + name, 'old'])) });
  await publish([{}], {}, store);
  expect(await snapshot(store)).toEqual({
    ...(await snapshot((await publish([{}])).store)),
    ...(await snapshot(folderStore(others))),
  });
});

test.each<[string, Partial<TestFinding>[]]>([
  ['No bronze tables', []],
  ['No data in window', [{ arrived: '2025-01-01T00:00:00Z' }, { product: 'GuardDuty' }]],
  ['No valid findings', [{ state: 'ARCHIVED' }, { id: ' ' }]],
  ['No summary data', [{ control: null }, { state: 'ARCHIVED' }]],
])('skips with "%s", and writes nothing', async (reason, given) => {
  const { store, outcome } = await publish(given);
  expect(outcome).toMatchObject({ status: 'skipped', reason });
  expect(await keysOf(store)).toEqual([]);
});

test("one company's broken table stops no other, and the saved report says so", async () => {
  const lake = folder({ [`broken000001/${ASFF_TABLE}/data.parquet`]: 'not Parquet' });
  await writeBronze(lake, COMPANY, [finding()]);
  const store = folderStore();
  const report = await runInProcess(JOB, { engine: await localEngine(lake), store }, { clock });
  expect(report).toMatchObject({
    version: 1,
    date: DATE,
    rules: 'classic',
    warnings: [expect.stringContaining('reference.securityhub_controls does not exist')],
    succeeded: [{ company_id: COMPANY }],
    failed: [{ company_id: 'broken000001', error: expect.stringContaining('data.parquet') }],
  });
  expect(await readReport(store, (await keysOf(store, '_runs/'))[0])).toEqual(report);
});

test("somebody else's summary table is left alone, with a warning", async () => {
  const lake = folderStore();
  await writeBronze(lake.root, COMPANY, [finding()]);
  await writeParquet(lake.url(`${COMPANY}/aws_standard_summary/theirs.parquet`), 'SELECT 1');
  const services = {
    engine: await localEngine(lake.root),
    store: folderStore(),
    warehouse: { store: lake, catalog: new LakeCatalog(lake) },
  };
  expect(await scoreCompany(COMPANY, JOB, services)).toMatchObject({
    warnings: [expect.stringContaining('aws_standard_summary is not')],
  });
  expect(await keysOf(lake, `${COMPANY}/aws_standard_summary/`)).toHaveLength(1);
  expect(existsSync(lake.url(`${COMPANY}/aws_account_compliance_summary/rows.json.gz`))).toBe(true);
});

const hook = await startWebhook();

test('while MySQL hangs, every company is still scored and gets its digest', async () => {
  const lake = folder();
  const companies = Array.from({ length: 6 }, (_, n) => `company0000${n}`);
  for (const company of companies) await writeBronze(lake, company, [finding()]);
  const told: string[] = [];
  let allTold!: () => void;
  const hanging = new Promise<void>((resolve) => (allTold = resolve));
  const progress: RunProgress[] = [];
  const { deliveries } = await runInProcess(
    JOB,
    { engine: await localEngine(lake), store: folderStore() },
    {
      clock,
      onProgress: (each) => progress.push({ ...each }),
      companiesFile: await readCompaniesFile(
        memoryFile(['company_id,notify', ...companies.map((id) => `${id},teams:${id}`)].join('\n'), 'c.csv'),
      ),
      destinations: {
        digests: {
          async secretOf(name) {
            if (told.push(name) === companies.length) allTold();
            return hook.url(name);
          },
        },
        mysql: { server: () => hanging.then(() => Promise.reject(new Error('timed out'))) },
      },
    },
  );
  expect(deliveries!.map(({ company_id, delivery, status }) => [company_id, delivery, status])).toEqual(
    companies.flatMap((company) => [
      [company, 'digest', 'delivered'],
      [company, 'mysql', 'failed'],
    ]),
  );
  expect([progress[5], progress.at(-1)]).toEqual([
    { total: 6, scored: 6, awaitingDelivery: 6, undelivered: 0 },
    { total: 6, scored: 6, awaitingDelivery: 0, undelivered: 6 },
  ]);
});
