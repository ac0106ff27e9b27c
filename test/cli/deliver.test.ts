import { expect, jest, test } from '@jest/globals';
import { dayOf } from '../../lib/days.js';
import { deliverIndex } from '../../lib/delivery/pages/deliver.js';
import { freePort } from '../real-servers/servers/process.js';
import type { Json } from '../support/aws/synth.js';
import { cli, cliJson, startCli } from '../support/cli.js';
import { companyCall } from '../support/delivery.js';
import { folder, folderStore, pageText, readText, snapshot } from '../support/files.js';
import { COMPANY, DATE, finding } from '../support/findings.js';
import { writeBronze } from '../support/lake.js';
import { startWebhook } from '../support/webhook.js';
import { runArgs } from './inputs.js';

const hook = await startWebhook();
const lake = folder();
const OTHER = 'other0000001';
await writeBronze(lake, COMPANY, [
  finding(),
  finding({ control: 'S3.1', result: 'FAILED', resource: 'arn:bucket' }),
]);
await writeBronze(lake, OTHER, [finding({ account: '222222222222' })]);
const companies = `${folder({ 'c.csv': `company_id,name,language,notify\n${COMPANY},港銀行,ja,slack:my-team\n${OTHER},Other,,` })}/c.csv`;

async function run(args: string[], env: Record<string, string> = { MY_TEAM: hook.url('hunter2') }) {
  const done = await startCli([...args, '--no-tables', '--companies', companies, '--format', 'json'], { env })
    .done;
  expect(done.stdout + done.stderr).not.toContain('hunter2');
  return { ...done, report: JSON.parse(done.stdout) };
}

test('run builds the pages and the index that dashboard does, and sends the digest that digest prints', async () => {
  const out = folderStore();
  const site = folderStore();
  const built = folderStore();
  expect((await run(runArgs(lake, out, DATE, '--site', site.root, '--notify'))).status).toBe(0);
  await cliJson('dashboard', '--from', out.root, '--out', built.root, '--companies', companies);
  expect(await snapshot(site)).toEqual(await snapshot(built));

  const { stdout } = await cli('digest', '--from', out.root, '--company', COMPANY, '--companies', companies);
  const lines = stdout.split('\n').filter(Boolean);
  expect([lines[0], hook.attempts]).toEqual([`港銀行: 50.0% ${DATE}`, 1]);
  for (const line of lines) expect(hook.received[0].body).toContain(line.replace(/^- /, ''));
});

test('deliveries that fail unpublish nothing, hold back no other, and show in the report and the index', async () => {
  const out = folderStore();
  const site = folderStore({ [`${OTHER}/index.html`]: 'mine' });
  const mysql = `mysql://loader:hunter2@127.0.0.1:${await freePort()}/scores`;
  const { status, stderr, report } = await run(
    runArgs(lake, out, DATE, '--site', site.root, '--notify', '--mysql', mysql),
    {},
  );
  expect([
    status,
    report.succeeded.length,
    report.deliveries.map((each: Json) => `${each.delivery} ${each.status}`),
  ]).toEqual([
    1,
    2,
    [
      'page failed',
      'digest skipped',
      'mysql failed',
      'page delivered',
      'digest failed',
      'mysql failed',
      'index delivered',
    ],
  ]);
  expect(stderr).toContain(
    `The digest delivery of ${COMPANY} failed for ${DATE}: slack:my-team: the environment variable my_team is not set`,
  );
  expect([await readText(site, `${OTHER}/index.html`), await pageText(site, 'index.html')]).toEqual([
    'mine',
    expect.stringMatching(/Failed .*mysql: Cannot use MySQL/),
  ]);
});

test('a run into other results replaces no page, and drops none from the index', async () => {
  const site = folderStore();
  await run(runArgs(lake, folderStore(), DATE, '--site', site.root));
  const before = await readText(site, `${COMPANY}/index.html`);
  const { status, stderr } = await run(
    runArgs(lake, folderStore(), '2026-01-06', '--site', site.root, '--company', COMPANY),
  );
  expect([status, stderr]).toEqual([
    1,
    expect.stringMatching(/built from other results.*The next run delivers/s),
  ]);
  expect(await readText(site, `${COMPANY}/index.html`)).toBe(before);
  expect(await pageText(site, 'index.html')).toMatch(new RegExp(`Other ${OTHER} [^%]* 100.0%`));
});

test('a backfill sends nothing', async () => {
  await run([
    'run',
    '--lake',
    lake,
    '--out',
    folder(),
    '--from-date',
    DATE,
    '--to-date',
    '2026-01-06',
    '--notify',
  ]);
  expect(hook.attempts).toBe(0);
});

test("the index after one company's run has the others too, and reads none of their days", async () => {
  const out = folderStore();
  const site = folderStore();
  await run(runArgs(lake, out, DATE, '--site', site.root));
  const { report } = await run(runArgs(lake, out, DATE, '--site', site.root, '--company', COMPANY));
  const before = await snapshot(site);
  const read = jest.spyOn(out, 'read');
  await deliverIndex({ ...companyCall(out), report }, { site, today: dayOf(new Date()) });
  expect(await snapshot(site)).toEqual(before);
  expect(
    read.mock.calls
      .map(([key]) => key)
      .filter((key) => !key.startsWith('_runs/'))
      .sort(),
  ).toEqual([OTHER, COMPANY].map((id) => `_index/${id}/summary.json.gz`));
  await deliverIndex({ ...companyCall(out), report }, { site, today: DATE });
  expect(await pageText(site, 'index.html')).toMatch(
    /Other other0000001 ✓ Succeeded [^%]* 100.0%.*港銀行[^%]*Succeeded[^%]* 50.0%/,
  );
});
