import { rmSync } from 'node:fs';
import path from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect } from '@jest/globals';
import { FolderStore } from '../../lib/storage/stores/folder-store.js';
import type { Cloud } from '../support/aws/cloud.js';
import { externalIdOf, roleIn } from '../support/aws/companies-hubs.js';
import { startCli } from '../support/cli.js';
import { copyOf, folder, readText } from '../support/files.js';
import { ACCOUNT, asff, COMPANY, DATE, ocsf, type TestFinding } from '../support/findings.js';
import type { startWebhook } from '../support/webhook.js';
import { hubscoreIn, program, readingsOf, words } from './freeze-build.js';
import { NEWCOMER, type Release } from './release.js';

/** Each is scored on the day after. The last is left for later releases to score. */
const ARRIVALS = ['2026-01-02', '2026-01-03', '2026-01-04', '2026-01-05'];
const NEXT_DATE = '2026-01-06';
const RUN = 'run --lake lake --out results --no-tables --window-days 1 --deadlines critical=1,high=2';
const NEWCOMERS_ACCOUNT = '222222222222';

/** A finding's result on each day of arrival: `F`ailed, `P`assed, or `-` for none. */
const STORY: [string, Partial<TestFinding>][] = [
  ['FFFF', { control: 'S3.1', resource: 'arn:aws:s3:::logs', type: 'AwsS3Bucket', title: '=1+1, "公開" 😀' }],
  ['PPFF', { control: 'S3.1', resource: '@バケット', type: 'AwsS3Bucket', title: '=1+1, "公開" 😀' }],
  ['FFFF', { control: 'IAM.1', resource: `arn:aws:iam::${ACCOUNT}:policy/管理`, title: 'No "*" policies' }],
  ['FFPF', { control: 'EC2.2', resource: 'sg-0123456789abcdef0', title: "'Default' groups are closed" }],
  ['FFFF', { control: 'KMS.4', resource: 'key/1', workflow: 'SUPPRESSED' }],
  ['PPPP', { control: 'IAM.2' }],
  // This region has a gap from the third day on, which hides a failure for one day.
  ['FF-F', { region: 'eu-west-1', control: 'EC2.2', resource: 'sg-0fedcba9876543210' }],
  ['PPPP', { region: 'eu-west-1', control: 'IAM.1' }],
  ['PP--', { region: 'eu-west-1', control: 'IAM.2' }],
  // This account has a first day of its own.
  ['-FFF', { format: 'ocsf', account: '000000000042', name: '+開発', control: 'S3.1', resource: 'dev' }],
];

function findingsOn(day: number) {
  const findings = STORY.flatMap(([results, details], index) => {
    if (results[day] === '-') return [];
    const own = { id: `story-${index}`, modified: `${ARRIVALS[day]}T10:00:00Z`, name: '本番', ...details };
    const hasFailed = results[day] === 'F';
    return own.format === 'ocsf'
      ? ocsf({ ...own, result: hasFailed ? 'Fail' : 'Pass' })
      : asff({ ...own, result: hasFailed ? 'FAILED' : 'PASSED' });
  });
  return JSON.stringify(findings);
}

const inputs = folder({
  ...Object.fromEntries(ARRIVALS.map((arrival, day) => [`${arrival}.json`, findingsOn(day)])),
  'failed-only.json': JSON.stringify(
    ['S3.1', 'NEW.1'].map((control) =>
      asff({
        id: control,
        account: NEWCOMERS_ACCOUNT,
        control,
        result: 'FAILED',
        resource: 'arn:aws:s3:::new',
      }),
    ),
  ),
  'controls.csv': 'control_id,severity\nS3.1,CRITICAL\nIAM.1,HIGH\nIAM.2,LOW\nEC2.2,MEDIUM\nKMS.4,LOW\n',
});

const history = folder({
  'companies.csv': [
    'company_id,name,language,role_arn,external_id,region,notify',
    `${COMPANY},港銀行,ja,${roleIn(ACCOUNT)},${externalIdOf(ACCOUNT)},eu-west-1,slack:bank`,
    `${NEWCOMER},"Newcomer, Inc.",en,${roleIn(NEWCOMERS_ACCOUNT)},${externalIdOf(NEWCOMERS_ACCOUNT)},us-east-1,slack:sent teams:owed`,
    '',
  ].join('\n'),
});
const hubscore = hubscoreIn(history);

async function storeFindings() {
  await hubscore(`controls --lake lake --controls ${inputs}/controls.csv`);
  const ingest = (name: string, company: string, arrival: string) =>
    hubscore(`ingest ${inputs}/${name}.json --lake lake --company ${company} --processed-at ${arrival}`);
  for (const arrival of ARRIVALS) await ingest(arrival, COMPANY, arrival);
  await ingest('failed-only', NEWCOMER, '2026-01-04');
}

/** `score` has no flag for its date, so its clock is set. Two days, since only `diff` tells of the window. */
async function storeScoredDays() {
  for (const date of ['2026-01-04', DATE]) {
    const clock = `const ahead = Date.parse('${date}T12:00Z') - Date.now(), { now } = Date;
      globalThis.Date = class extends Date {
        constructor(...given) { if (given.length > 0) super(...given); else super(now() + ahead); }
      };`;
    await hubscore(
      `score ${inputs}/failed-only.json --controls ${inputs}/controls.csv --out scored --company ${NEWCOMER}`,
      { nodeFlags: ['--import', `data:text/javascript,${encodeURIComponent(clock)}`] },
    );
  }
  rmSync(path.join(history, 'scored', NEWCOMER, 'index.html'));
}

/** Days that build on each other, with their digests and pages, and how the release reads and continues them. */
export async function freezeHistory(
  frozen: Release,
  cloud: Cloud,
  hook: Awaited<ReturnType<typeof startWebhook>>,
) {
  await storeFindings();
  await storeScoredDays();
  await hubscore(`${RUN} --company ${COMPANY} --from-date 2026-01-03 --to-date 2026-01-04`);

  // In a bucket, because the report names each page's address.
  const site = await cloud.bucket('released-site');
  const notify = `${RUN} --date ${DATE} --companies companies.csv --notify`.split(' ');
  const env = { bank: hook.url('bank'), sent: hook.url('sent'), owed: hook.url('owed') };
  hook.answer = (target) => (target === 'owed' ? [500] : undefined);
  const { status } = await startCli([...notify, '--site', site.url('')], { cwd: history, program, env }).done;
  expect([status, hook.received.map(({ path }) => path).sort()]).toEqual([1, ['bank', 'sent']]);
  for (const key of ['index.html', `${COMPANY}/index.html`])
    await new FolderStore(history).write(`site/${key}.gz`, gzipSync(await readText(site, key), { level: 9 }));

  frozen.keep('history', history);
  const about = (from: string, company: string, ...commands: string[]) =>
    words(...commands.map((command) => `${command} --from ${from} --company ${company}`));
  const copy = copyOf(history);
  frozen.save('history', {
    notify,
    published: await readingsOf(about('results', COMPANY, 'failing', 'diff', 'digest'), copy),
    scored: await readingsOf(about('scored', NEWCOMER, 'diff', 'digest'), copy),
    nextDay: await readingsOf(
      [
        ...words(`${RUN} --company ${COMPANY} --date ${NEXT_DATE}`),
        ...about('results', COMPANY, 'failing', 'digest'),
      ],
      copy,
    ),
  });
}
