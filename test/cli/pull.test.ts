import { expect, test } from '@jest/globals';
import { continuePull } from '../../lib/fetch/staged-pull.js';
import { ReadingTally } from '../../lib/findings/reading/reading-tally.js';
import { SecurityHub } from '../../lib/findings/security-hub.js';
import { startCloud } from '../support/aws/cloud.js';
import { companiesHubs, externalIdOf, roleIn } from '../support/aws/companies-hubs.js';
import { cli, cliJson } from '../support/cli.js';
import { folder, folderStore } from '../support/files.js';
import { asff, COMPANY } from '../support/findings.js';
import { ASFF_TABLE } from '../support/lake.js';

const { gateway } = await startCloud();
const hubs = companiesHubs(gateway);
const ACCOUNTS = {
  [COMPANY]: '111111111111',
  other0000001: '222222222222',
  denied000001: '333333333333',
  empty0000001: '444444444444',
};
const rows = Object.entries(ACCOUNTS).map(
  ([id, account]) => `${id},${roleIn(account)},${externalIdOf(account)},eu-west-1`,
);
const file = `${folder({ 'c.csv': ['company_id,role_arn,external_id,region', ...rows, 'norole000001,,,'].join('\n') })}/c.csv`;
const pull = (lake: string, ...flags: string[]) =>
  cli('pull', '--lake', lake, '--companies', file, '--format', 'json', ...flags);

test("stores each company's findings under its own name, and the controls, despite those that fail", async () => {
  hubs
    .set('111111111111', [[asff()], [asff()]])
    .set('222222222222', [[asff({ account: '222222222222' })]])
    .set('444444444444', [[]]);
  const lake = folderStore();
  const { status, stdout } = await pull(lake.root);
  expect([status, JSON.parse(stdout)]).toMatchObject([
    1,
    {
      succeeded: [
        { company_id: 'other0000001', findings: 1 },
        { company_id: COMPANY, findings: 2 },
      ],
      failed: [
        { company_id: 'denied000001', error: expect.stringContaining('sts:AssumeRole') },
        { company_id: 'empty0000001', error: expect.stringContaining('aggregation region') },
      ],
    },
  ]);
  expect(await lake.folders('')).toEqual(['other0000001', 'reference', COMPANY]);
  expect(
    await cliJson('query', '--lake', lake.root, `SELECT aws_account_id FROM other0000001.${ASFF_TABLE}`),
  ).toEqual([{ aws_account_id: '222222222222' }]);
  const regions = gateway.calls
    .filter(({ service }) => service !== 's3')
    .map(({ service, region }) => `${service} ${region}`);
  expect(new Set(regions)).toEqual(new Set([`sts ${process.env.AWS_REGION}`, 'securityhub eu-west-1']));
});

test("never stores the caller's own findings under a company that has no role", async () => {
  expect(await pull(folder(), '--company', 'norole000001')).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('gives no role_arn for norole000001'),
  });
});

test('leaves alone a controls table that the user keeps', async () => {
  hubs.set('111111111111', [[asff()]]);
  const lake = folder({ 'reference/securityhub_controls/mine.csv': 'control_id,severity\nIAM.1,LOW' });
  expect(await pull(lake, '--company', COMPANY)).toMatchObject({
    status: 0,
    stderr: expect.stringContaining('The controls were left as they are'),
  });
});

test('a pull in pieces gives nothing until its last, and each finding once, even if a turn is taken twice', async () => {
  hubs.set('111111111111', [[asff({ id: 'a' })], [], [asff({ id: 'b' })]]);
  const hub = new SecurityHub('eu-west-1', roleIn('111111111111'), externalIdOf('111111111111'));
  const staging = { store: folderStore(), prefix: 'run/', deadline: 0 };
  const turns = [];
  for (let turn = 0; turn < 5; turn++) {
    const ids: unknown[] = [];
    await (await continuePull(hub, staging))?.read(({ id }) => void ids.push(id), new ReadingTally());
    turns.push(ids);
  }
  expect(turns).toEqual([[], [], [], ['a', 'b'], ['a', 'b']]);
});
