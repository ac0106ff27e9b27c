import type { Cloud } from '../support/aws/cloud.js';
import type { Json } from '../support/aws/synth.js';
import { jsonOf } from '../support/cli.js';
import { copyOf, folder } from '../support/files.js';
import { asff, CIS, COMPANY, DATE, FSBP, ocsf } from '../support/findings.js';
import { zip } from '../support/zip.js';
import { hubscoreIn, program, readingsOf, words } from './freeze-build.js';
import { storeLogs } from './freeze-logs.js';
import { LOGS_BUCKET, type Release } from './release.js';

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
const hubscore = hubscoreIn(disk);

const DAYS = `--from-date 2026-01-04 --to-date ${DATE}`;
const RUNS = {
  company: `run --lake lake ${DAYS}`,
  hive: `run --lake lake ${DAYS} --layout hive --compression none --rules aws --no-tables`,
};

export async function storeFindings(lake: string) {
  await hubscore(`controls --lake ${lake} --controls inputs/controls.csv`);
  for (const day of ['2026-01-03', '2026-01-04'])
    await hubscore(`ingest inputs/${day}.json --lake ${lake} --company ${COMPANY} --processed-at ${day}`);
}

/** One query for all of these tables, since every reading costs each later test run a process. */
function everyRow(lake: string, tables: string[]) {
  const lists = tables.map((table) => `(SELECT list(r ORDER BY r) FROM ${table} r) AS "${table}"`);
  return ['query', '--lake', lake, `SELECT ${lists.join(', ')}`];
}

/** The commands whose results later versions have to repeat. They run in this order, on one copy. */
async function commands() {
  const tables = await jsonOf(['query', '--lake', 'lake', 'SHOW ALL TABLES'], { cwd: disk, program });
  const logTables = ['alb', 'nlb', 'cf', 'clf', 'web'].map((name) => `access_logs.${name}`);
  const rejected = '(SELECT file, line_number, reason, line FROM access_logs.rejected)';
  return [
    everyRow(
      'lake',
      tables.map(({ schema, name }: Json) => `${schema}.${name}`),
    ),
    everyRow('logs-finished', [...logTables, rejected]),
    ...['logs-finished', 'logs-to-undo', 'logs-to-complete'].flatMap((lake) => [
      ['logs', `s3://${LOGS_BUCKET}`, '--lake', lake],
      everyRow(lake, ['access_logs.clf', 'access_logs.web']),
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

/** Bronze, results in both layouts and log tables, and how the release reads them. */
export async function freezeDisk(frozen: Release, cloud: Cloud) {
  await storeFindings('lake');
  for (const [layout, command] of Object.entries(RUNS)) await hubscore(`${command} --out results-${layout}`);
  await storeLogs(cloud, disk);
  frozen.keep('disk', disk);
  frozen.save('readings', await readingsOf(await commands(), copyOf(disk)));
}
