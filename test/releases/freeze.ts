// `RELEASE=<commit> npm run freeze` builds that commit, and keeps what it writes and how it reads it back.
import { spawnSync } from 'node:child_process';
import { cpSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, test } from '@jest/globals';
import { FolderStore } from '../../lib/storage/stores/folder-store.js';
import { startCloud } from '../support/aws/cloud.js';
import { deploy } from '../support/aws/deployment.js';
import { type Json, synthesize, TEST_ENVIRONMENT } from '../support/aws/synth.js';
import { dyingAfter, jsonOf, startCli } from '../support/cli.js';
import { copyObjects, copyOf, folder } from '../support/files.js';
import { asff, CIS, COMPANY, DATE, FSBP, ocsf } from '../support/findings.js';
import { albLine, clfLine, lines, nlbLine } from '../support/logs.js';
import { ROOT, run } from '../support/tools.js';
import { zip } from '../support/zip.js';
import { publicInterface } from './public-interface.js';
import { glueTables, LOGS_BUCKET, readingOf, Release } from './release.js';

const wanted = process.env.RELEASE ?? '';
const commit = spawnSync('git', ['rev-parse', '--verify', '--short=7', `${wanted}^{commit}`], { cwd: ROOT });
if (commit.status !== 0) throw new Error(`Set RELEASE to a commit or tag; "${wanted}" is neither`);
const release = new Release(commit.stdout.toString().trim());
if (existsSync(release.path())) throw new Error(`${release.name} is frozen already, in ${release.path()}`);
const checkout = folder();
run('git', ['clone', '--quiet', '.', checkout]);
run('git', ['checkout', '--quiet', release.name], checkout);
run('npm', ['ci', '--silent'], checkout);
const program = path.join(checkout, 'dist/cli/hubscore.js');

const cloud = await startCloud();
const deployment = await deploy(cloud, process.execPath, synthesize(TEST_ENVIRONMENT, checkout));

/** Two accounts in both formats. From the first day to the second, one control is fixed and one breaks. */
function findingsOn(day: string, isSecond: boolean) {
  const modified = `${day}T10:00:00Z`;
  return JSON.stringify([
    asff({ modified, id: 'a', result: isSecond ? 'PASSED' : 'FAILED', standards: [FSBP, CIS] }),
    asff({ modified, id: 'b', control: 'EC2.2', region: 'eu-west-1', workflow: 'SUPPRESSED' }),
    asff({ modified, id: 'c', control: 'KMS.4', state: 'ARCHIVED' }),
    ocsf({ modified, id: 'd', control: 'S3.1', result: isSecond ? 'Fail' : 'Pass' }),
    ocsf({ modified, id: 'e', account: '000000000042', result: 'Pass', standards: ['基準, "quoted"'] }),
    ocsf({ modified, id: 'f', account: '000000000042', control: 'S3.1', result: 'Warning' }),
  ]);
}

const disk = folder({
  'inputs/2026-01-03.json': findingsOn('2026-01-03', false),
  'inputs/2026-01-04.json': findingsOn('2026-01-04', true),
  'inputs/controls.csv': 'control_id,severity\nIAM.1,CRITICAL\nS3.1,MEDIUM\nEC2.2,HIGH\nKMS.4,LOW\n',
  'inputs/notes.zip': zip([{ name: 'notes.txt', content: 'notes' }]),
});
const hubscore = (command: string) => jsonOf(command.split(' '), { cwd: disk, program });
const save = (name: string, value: unknown) =>
  writeFileSync(release.path(`${name}.json`), `${JSON.stringify(value, null, 1)}\n`);

const DAYS = `--from-date 2026-01-04 --to-date ${DATE}`;
const RUNS = {
  company: `run --lake lake ${DAYS}`,
  hive: `run --lake lake ${DAYS} --layout hive --compression none --rules aws --no-tables`,
};
const INPUT = { COMPANY_INDEX_ID: COMPANY, CATALOG_NAME: 'AwsDataCatalog', JOB_DATE: DATE };

async function storeFindings(lake: string) {
  await hubscore(`controls --lake ${lake} --controls inputs/controls.csv`);
  for (const day of ['2026-01-03', '2026-01-04'])
    await hubscore(`ingest inputs/${day}.json --lake ${lake} --company ${COMPANY} --processed-at ${day}`);
}

/** A lake that is up to date but for its newest logs, and two whose runs died while storing those. */
async function storeLogs() {
  const logs = await cloud.bucket(LOGS_BUCKET);
  await logs.write('alb.log.gz', gzipSync(lines(albLine(), albLine({ status: '502' }))));
  await logs.write('nlb.log', lines(nlbLine()));
  await logs.write('edge.log', lines('#Fields: date time sc-status', '2026-01-04\t10:00:00\t404'));
  await logs.write('apache.log', lines(clfLine(), 'bad line') + clfLine());
  await hubscore(`logs ${logs.url('')} --lake logs-finished`);
  await logs.write(
    'apache.log',
    lines(clfLine(), 'bad line', clfLine(), clfLine({ request: 'GET /new HTTP/1.1' })),
  );

  for (let changes = 1; !existsSync(path.join(disk, 'logs-to-complete')); changes++) {
    const lake = copyOf(path.join(disk, 'logs-finished'));
    const args = ['logs', logs.url(''), '--lake', lake];
    expect((await startCli(args, { program, ...dyingAfter(changes) }).done).status).toBeNull();
    const journal = path.join(lake, 'access_logs/_journal.json');
    if (!existsSync(journal)) continue;
    const stored = JSON.parse(readFileSync(journal, 'utf8')).adds.map((key: string) =>
      existsSync(path.join(lake, key)),
    );
    const kept = path.join(disk, stored.every(Boolean) ? 'logs-to-complete' : 'logs-to-undo');
    // A dead process's ticket would hold up another machine for a minute.
    if (stored.some(Boolean))
      cpSync(lake, kept, { recursive: true, filter: (file) => !/_locks|\.tmp$/.test(file) });
  }
}

/** The commands whose results later versions have to repeat. They run in this order, on one copy. */
async function commands() {
  const tables = await jsonOf(['query', '--lake', 'lake', 'SHOW ALL TABLES'], { cwd: disk, program });
  const everyRow = (lake: string, tables: string[]) =>
    tables.map((table) => ['query', '--lake', lake, `FROM ${table} ORDER BY ALL`]);
  const logTables = ['alb', 'nlb', 'cf', 'clf', 'web'].map((name) => `access_logs.${name}`);
  const rejected = '(SELECT file, line_number, reason, line FROM access_logs.rejected)';
  const words = (...each: string[]) => each.map((command) => command.split(' '));
  return [
    ...everyRow(
      'lake',
      tables.map(({ schema, name }: Json) => `${schema}.${name}`),
    ),
    ...everyRow('logs-finished', [...logTables, rejected]),
    ...['logs-finished', 'logs-to-undo', 'logs-to-complete'].flatMap((lake) => [
      ['logs', `s3://${LOGS_BUCKET}`, '--lake', lake],
      ...everyRow(lake, ['access_logs.clf', 'access_logs.web']),
    ]),
    ...Object.entries(RUNS).flatMap(([layout, command]) =>
      words(
        `diff --from results-${layout} --company ${COMPANY}`,
        `dashboard --from results-${layout} --out site-${layout}`,
        `${command} --out results-${layout}`,
      ),
    ),
    ...words(
      'score inputs/2026-01-04.json --controls inputs/controls.csv --rules aws',
      `ingest inputs/2026-01-04.json --lake lake --company ${COMPANY} --processed-at 2026-01-05`,
      'controls --lake lake --controls inputs/controls.csv',
      'unzip inputs/notes.zip notes',
    ),
  ];
}

test(`freezes ${release.name}`, async () => {
  await storeFindings('lake');
  for (const [layout, command] of Object.entries(RUNS)) await hubscore(`${command} --out results-${layout}`);
  await storeLogs();
  await storeFindings(deployment.lake.url(''));
  await deployment.createTables();
  const { output } = await deployment.start(INPUT);
  expect(output).toMatchObject({ succeeded: 1 });

  cpSync(disk, release.path('disk'), { recursive: true });
  for (const url of [deployment.lake.url(''), deployment.out.url(''), `s3://${LOGS_BUCKET}`]) {
    const bucket = url.split('/')[2];
    await copyObjects(await cloud.bucket(bucket), new FolderStore(release.path('s3', bucket)));
  }
  save('glue', await glueTables(cloud));
  save('mysql', await hubscore('load --print-sql'));
  save('interface', await publicInterface(checkout, deployment.synthesis));
  save('deployment', { settings: TEST_ENVIRONMENT, input: INPUT, output });
  const [copy, readings] = [copyOf(disk), [] as object[]];
  for (const args of await commands()) readings.push({ args, result: await readingOf(args, copy, program) });
  save('readings', readings);
});
