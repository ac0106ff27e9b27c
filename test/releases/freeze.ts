// `RELEASE=<commit> npm run freeze` builds that commit, and keeps what it writes and how it reads it back.
import { cpSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { expect, test } from '@jest/globals';
import { FolderStore } from '../../lib/storage/stores/folder-store.js';
import { startCloud } from '../support/aws/cloud.js';
import { deploy } from '../support/aws/deployment.js';
import { synthesize, TEST_ENVIRONMENT, WHOLE_DAY } from '../support/aws/synth.js';
import { copyObjects, folder, keysOf, readText } from '../support/files.js';
import { COMPANY, DATE } from '../support/findings.js';
import { ROOT } from '../support/tools.js';
import { startWebhook } from '../support/webhook.js';
import { checkout, release } from './freeze-build.js';
import { freezeDisk, storeFindings } from './freeze-disk.js';
import { freezeHistory } from './freeze-history.js';
import { freezeMySql } from './freeze-mysql.js';
import { freezeWholeDay } from './freeze-whole-day.js';
import { packageInterface, stackInterface } from './public-interface.js';
import { glueTables, LOGS_BUCKET, Release } from './release.js';
import { wholeDayOn } from './whole-day.js';

const INPUT = { COMPANY_INDEX_ID: COMPANY, CATALOG_NAME: 'AwsDataCatalog', JOB_DATE: DATE };

const cloud = await startCloud();
const hook = await startWebhook();
const deployment = await deploy(cloud, process.execPath, synthesize(TEST_ENVIRONMENT, checkout));
const wholeDay = wholeDayOn(cloud, await deploy(cloud, process.execPath, synthesize(WHOLE_DAY, checkout)));

async function freezeDeployment(frozen: Release) {
  await storeFindings(deployment.lake.url(''));
  await deployment.createTables();
  const { output } = await deployment.start(INPUT);
  expect(output).toMatchObject({ succeeded: 1 });

  for (const url of [deployment.lake.url(''), deployment.out.url(''), `s3://${LOGS_BUCKET}`]) {
    const bucket = url.split('/')[2];
    await copyObjects(await cloud.bucket(bucket), new FolderStore(frozen.path('s3', bucket)));
  }
  frozen.save('glue', await glueTables(cloud));
  frozen.save('deployment', { settings: TEST_ENVIRONMENT, input: INPUT, output });
}

async function filesNamingThisMachine(store: FolderStore) {
  const marks = [`${tmpdir()}/`, ROOT, '127.0.0.1'];
  const keys = [];
  for (const key of await keysOf(store)) {
    const text = await readText(store, key);
    if (marks.some((mark) => text.includes(mark))) keys.push(key);
  }
  return keys;
}

test(`freezes ${release.name}`, async () => {
  // Elsewhere at first, so that a freeze that fails leaves no half of a release.
  const frozen = new Release(release.name, folder());
  await freezeDisk(frozen, cloud);
  await freezeDeployment(frozen);
  await freezeHistory(frozen, cloud, hook);
  await freezeMySql(frozen);
  await freezeWholeDay(frozen, wholeDay);
  frozen.save('interface', {
    ...(await packageInterface(checkout)),
    ...stackInterface(deployment.synthesis),
  });
  // The two deployments share function ids, so one's calls would be checked against the other's roles.
  cloud.gateway.calls.length = 0;

  expect(await filesNamingThisMachine(new FolderStore(frozen.path()))).toEqual([]);
  cpSync(frozen.path(), release.path(), { recursive: true });
});
