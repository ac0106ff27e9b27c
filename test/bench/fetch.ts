// In a Jest project of its own, because it needs the tests' servers.
import { Readable } from 'node:stream';
import { createGzip } from 'node:zlib';
import { expect, test } from '@jest/globals';
import { parseS3Url, S3Store } from '../../lib/storage/stores/s3-store.js';
import { startCloud } from '../support/aws/cloud.js';
import { companiesHubs, externalIdOf, roleIn } from '../support/aws/companies-hubs.js';
import { deploy } from '../support/aws/deployment.js';
import { synthesize, TEST_ENVIRONMENT } from '../support/aws/synth.js';
import { ACCOUNT, COMPANY } from '../support/findings.js';
import { node24 } from '../support/tools.js';
import { finding, findings } from './findings.js';

const REQUIREMENTS = 12;
const PAGE = 100;

const cloud = await startCloud();
const hubs = companiesHubs(cloud.gateway);
const synthesis = synthesize({ ...TEST_ENVIRONMENT, accessLogs: undefined, fetch: true });
const deployment = await deploy(cloud, node24(), synthesis);
const lambda = deployment.lambda('PullFunction');
const { MemorySize, Environment } = lambda.resource.Properties;

async function fetchAndShow(label: string, id: string) {
  const { bucket, key } = parseS3Url(synthesis.outputs['hubscore-test'].CompaniesUrl);
  await new S3Store(`s3://${bucket}`).write(
    key,
    `company_id,role_arn,external_id\n${COMPANY},${roleIn(ACCOUNT)},${externalIdOf(ACCOUNT)}`,
  );
  let bytes = 0;
  // The stand-in for S3 refuses so large an object.
  cloud.gateway.intercept = (call, pass) => {
    if (call.operation !== 'PUT' || !call.url.pathname.includes('/arrival_day')) return pass();
    bytes += call.body.length;
    return { body: '' };
  };
  const run = { id, time: '2026-01-04T22:00:00.000Z' };
  expect(await lambda.invoke({ run, company: COMPANY })).toEqual({ isDone: true });
  process.stdout.write(
    `\n  ${label}: ${lambda.lastSeconds.toFixed(0)} s, ${lambda.peakMegabytes.toFixed(0)} of ${MemorySize} MB; ${(bytes / 1e6).toFixed(1)} MB of bronze\n`,
  );
}

test('a usual pull, at the pace that Security Hub allows', async () => {
  const page = (start: number) =>
    Array.from({ length: PAGE }, (_, n) => JSON.parse(finding(start + n, REQUIREMENTS)));
  hubs.set(
    ACCOUNT,
    Array.from({ length: 50_000 / PAGE }, (_, n) => page(n * PAGE)),
  );
  await fetchAndShow('Pulling and storing 50,000 findings', 'usual');
}, 600_000);

test('the last turn of a large one', async () => {
  hubs.set(ACCOUNT, []);
  const staging = new S3Store(`${Environment.Variables.STAGING_URL}large/${COMPANY}`);
  await staging.write(
    '0.jsonl.gz',
    Readable.from(findings(500_000, '', '\n', '', REQUIREMENTS)).pipe(createGzip({ level: 1 })),
  );
  await staging.write('checkpoint.json', JSON.stringify({ version: 1, pieces: 1 }));
  await fetchAndShow('Storing 500,000 findings', 'large');
}, 600_000);
