// In a Jest project of its own, because it needs the tests' servers.
import { renameSync, rmSync } from 'node:fs';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from '@jest/globals';
import { addDays } from '../../lib/days.js';
import { FolderStore } from '../../lib/storage/stores/folder-store.js';
import { parseS3Url, S3Store } from '../../lib/storage/stores/s3-store.js';
import { startCloud } from '../support/aws/cloud.js';
import { deploy } from '../support/aws/deployment.js';
import { type Call, inputOf, json } from '../support/aws/gateway.js';
import { execute } from '../support/aws/step-functions.js';
import { synthesize, WHOLE_DAY } from '../support/aws/synth.js';
import { folder, keysOf } from '../support/files.js';
import { writeControls } from '../support/lake.js';
import { startWebhook } from '../support/webhook.js';
import { generateBronze, JOB_DATE } from './bronze.js';
import { longestChain, type Span } from './chain.js';

const ADDED_MS = 30;
const EARLIER_DAYS = 8;
const ROUNDS = 3;
const FUNCTIONS = {
  discover: 'Discover',
  score: 'ScoreCompany',
  page: 'Deliveriespage',
  digest: 'Deliveriesdigest',
  event: 'Deliveriesevent',
  index: 'Deliveriesindex',
  collect: 'Collect',
};

const cloud = await startCloud();
const hook = await startWebhook();
cloud.gateway.services.secretsmanager = () => json({ SecretString: hook.url('team') });
cloud.gateway.services.events = () => json({ FailedEntryCount: 0, Entries: [{ EventId: '1' }] });
// The findings stay as they are, so these give each measured day something that became overdue, and a digest.
const deadlines = { critical: EARLIER_DAYS - 1, high: EARLIER_DAYS, medium: EARLIER_DAYS + 1 };
const synthesis = synthesize({ ...WHOLE_DAY, mysql: undefined, windowDays: 30, deadlines });
const deployment = await deploy(cloud, process.execPath, synthesis);

test('the calls that one usual company makes in a day', async () => {
  await serveCompany();
  for (let day = 0; day < EARLIER_DAYS; day++) await runDay(day);
  const rounds = [];
  for (let round = 0; round < ROUNDS; round++) rounds.push(await measureDay(EARLIER_DAYS + round));
  expect(hook.received).toHaveLength(1 + ROUNDS);

  const line = (name: string, ...cells: string[]) =>
    process.stdout.write(`  ${name.padEnd(12)}${cells.map((cell) => cell.padStart(18)).join('')}\n`);
  process.stdout.write(
    `\nOne company of 100,000 rows with a week of history, and ${ADDED_MS} ms added to each call\n`,
  );
  line('function', 'calls', 'S3 writes, lists', 'longest chain', 'seconds', 'of which query');
  for (const name of Object.keys(FUNCTIONS)) {
    const own = rounds.map((round) => round[name]).sort((left, right) => left.seconds - right.seconds);
    const { calls, seconds, query } = own[Math.floor(ROUNDS / 2)];
    const dear = calls.filter(({ call }) => isWriteOrList(call)).length;
    line(
      name,
      ...[calls.length, dear, longestChain(calls).length].map(String),
      seconds.toFixed(2),
      query.toFixed(2),
    );
    if (process.env.SHOW_CHAINS) for (const { call } of longestChain(calls)) line('', describe(call));
  }
}, 900_000);

async function serveCompany() {
  const lake = new FolderStore(folder());
  await generateBronze(lake.root, 1, 100_000);
  rmSync(lake.url('reference'), { recursive: true });
  // The test catalog has no partitions.
  for (const key of await keysOf(lake))
    renameSync(lake.url(key), `${path.dirname(lake.url(key)).replace('arrival_day=', '')}.parquet`);
  await writeControls(
    lake.root,
    Array.from({ length: 300 }, (_, n) => [`EC2.${n}`, ['CRITICAL', 'HIGH', 'MEDIUM', 'LOW'][n % 4]]),
  );
  await cloud.serveLake(lake.root);
  const { bucket, key } = parseS3Url(synthesis.outputs['hubscore-test'].CompaniesUrl);
  await new S3Store(`s3://${bucket}`).write(key, 'company_id,notify\nbench0000000,slack:team\n');
}

async function runDay(day: number) {
  const startedAt = `${addDays(JOB_DATE, day)}T01:00:00.000Z`;
  const { output } = await execute(deployment.definitionOf('compliance'), {}, (arn, event) =>
    deployment
      .lambda(arn.split(':').at(-1)!)
      .invoke(/Discover/.test(arn) ? { ...Object(event), startedAt } : event),
  );
  expect(output).toMatchObject({ succeeded: 1, undelivered: 0 });
}

/** Athena is asked once, and answers when the query is done, so that the stand-in's speed adds no calls. */
async function measureDay(day: number) {
  const calls: (Span & { call: Call; query: number })[] = [];
  cloud.gateway.intercept = async (call, pass) => {
    if (call.caller === 'test') return pass();
    const start = performance.now();
    const execution = call.operation === 'GetQueryExecution' && inputOf(call).QueryExecutionId;
    while (execution && cloud.athena.executions.get(execution)!.Status.State === 'RUNNING') await sleep(5);
    const query = execution ? (performance.now() - start) / 1000 : 0;
    await sleep(ADDED_MS);
    const answer = await pass();
    calls.push({ call, start, end: performance.now(), query });
    return answer;
  };
  await runDay(day);
  return Object.fromEntries(
    Object.entries(FUNCTIONS).map(([name, id]) => {
      const { resource, lastSeconds } = deployment.lambda(id);
      const own = calls.filter(({ call }) => call.caller === resource.id);
      return [
        name,
        { calls: own, seconds: lastSeconds, query: Math.max(0, ...own.map(({ query }) => query)) },
      ];
    }),
  );
}

/** These cost twelve times what a read does. */
function isWriteOrList({ service, operation, url }: Call) {
  return service === 's3' && (operation === 'PUT' || url.searchParams.has('list-type'));
}

function describe({ operation, url }: Call) {
  return `${operation} ${url.searchParams.get('prefix') ?? url.pathname.split('/').slice(2).join('/')}`;
}
