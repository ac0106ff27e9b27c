import { buffer } from 'node:stream/consumers';
import { expect, test } from '@jest/globals';
import pMap from 'p-map';
import { addDays } from '../../lib/days.js';
import { scoreCompany } from '../../lib/workflow/score-company.js';
import { startCloud } from '../support/aws/cloud.js';
import { cliJson } from '../support/cli.js';
import { folder, folderStore, pageText } from '../support/files.js';
import { COMPANY, DATE, finding } from '../support/findings.js';
import { JOB, localEngine, writeBronze } from '../support/lake.js';
import { failing } from '../support/published.js';

const cloud = await startCloud();
const lake = folder();
const dayBefore = (days: number) => addDays(DATE, -days);

// Each day one resource begins to fail, and that of the day before is fixed.
await writeBronze(
  lake,
  COMPANY,
  Array.from({ length: 361 }, (_, n) => {
    const arrived = `${dayBefore(n + 1)}T12:00:00Z`;
    return [failing(`r${n}`), { resource: `r${n + 1}` }].map((each) =>
      finding({ ...each, arrived, modified: arrived }),
    );
  }).flat(),
);
const history = folderStore();
const engine = await localEngine(lake);
for (let days = 360; days > 1; days--)
  await scoreCompany(COMPANY, { ...JOB, date: dayBefore(days) }, { engine, store: history });

/** The calls of a run, after so many days of which the last had its page. */
async function callsAfter(days: number) {
  const out = await cloud.bucket();
  const site = await cloud.bucket();
  const keys = (await history.list('')).map(({ key }) => key);
  await pMap(
    keys.filter((key) => /\d{4}-\d\d-\d\d/.exec(key)![0] >= dayBefore(days)),
    async (key) => out.write(key, await buffer(history.read(key))),
    { concurrency: 16 },
  );
  const run = (date: string) =>
    cliJson('run', '--lake', lake, '--out', out.url(''), '--site', site.url(''), '--date', date);
  await run(dayBefore(1));
  cloud.gateway.calls.length = 0;
  const { deliveries } = await run(DATE);
  const calls = cloud.gateway.calls.length;
  expect(deliveries).toMatchObject([{ status: 'delivered' }, { status: 'delivered' }]);
  expect(await pageText(site, 'index.html')).toContain(`Last result: ${DATE}`);
  return calls;
}

test("a company's run with its page makes at most 150 calls after 360 days, and a tenth more than after 14", async () => {
  const early = await callsAfter(14);
  const late = await callsAfter(360);
  expect(early).toBeGreaterThan(50);
  expect(late).toBeLessThanOrEqual(Math.min(150, early * 1.1));
}, 300_000);
