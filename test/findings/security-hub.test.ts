import { beforeEach, expect, test } from '@jest/globals';
import { startCloud } from '../support/aws/cloud.js';
import { awsError, inputOf, json } from '../support/aws/gateway.js';
import { cli, cliJson } from '../support/cli.js';
import { folderStore, keysOf } from '../support/files.js';
import { asff, COMPANY } from '../support/findings.js';

const { gateway } = await startCloud();
const hubCalls = () => gateway.calls.filter(({ service }) => service === 'securityhub');
beforeEach(() => void gateway.calls.splice(0));

// Three pages of findings, of which the second is empty, and two pages of controls.
gateway.services.securityhub = (call) => {
  if (call.url.pathname === '/securityControls/definitions') {
    const isFirst = !call.url.searchParams.has('NextToken');
    return json({
      SecurityControlDefinitions: [
        {
          SecurityControlId: isFirst ? 'IAM.1' : 'S3.1',
          SeverityRating: 'CRITICAL',
          Title: isFirst ? 'No admins' : undefined,
        },
      ],
      NextToken: isFirst ? 'more' : undefined,
    });
  }
  const { region } = call;
  const pages = [
    [asff({ id: `${region}-1`, region })],
    [],
    [asff({ id: `${region}-2`, region, control: 'S3.1', result: 'FAILED' })],
  ];
  const page = Number(inputOf(call).NextToken ?? 0);
  return json({ Findings: pages[page], NextToken: page < 2 ? String(page + 1) : undefined });
};
gateway.services.sts = () => ({
  body: '<AssumeRoleResponse><AssumeRoleResult><Credentials><AccessKeyId>assumed</AccessKeyId><SecretAccessKey>s</SecretAccessKey><SessionToken>t</SessionToken><Expiration>2999-01-01T00:00:00Z</Expiration></Credentials></AssumeRoleResult></AssumeRoleResponse>',
});

test('score --live pages through active control findings, and takes the true severities', async () => {
  const { standards_summary } = await cliJson('score', '--live');
  expect(standards_summary).toMatchObject([
    { control_pass_score: 50, standards_summary: [{ controls_by_severity: [{ level: 'critical' }] }] },
  ]);
  expect(inputOf(hubCalls().at(-1)!)).toMatchObject({
    MaxResults: 100,
    Filters: { RecordState: [{ Value: 'ACTIVE' }], ProductName: [{ Value: 'Security Hub' }, {}] },
  });
});

test('pull reads each region in the given role, and outlasts throttling', async () => {
  let throttled = 0;
  gateway.intercept = (call, pass) =>
    call.service === 'securityhub' && throttled++ < 2
      ? awsError(call, 'LimitExceededException', 'Rate exceeded', 429)
      : pass();
  const lake = folderStore();
  const options = ['--region', 'us-east-1,eu-west-1', '--role-arn', 'arn:aws:iam::123456789012:role/reader'];
  expect(await cliJson('pull', '--lake', lake.root, '--company', COMPANY, ...options)).toMatchObject({
    findings: 4,
  });
  // Archived findings too, which retire the versions that earlier pulls stored.
  expect(Object.keys(inputOf(hubCalls().at(-1)!).Filters)).toEqual(['ProductName']);
  expect(new Set(hubCalls().map(({ caller, region }) => `${caller} ${region}`))).toEqual(
    new Set(['assumed us-east-1', 'assumed eu-west-1']),
  );
  expect(
    await cliJson(
      'query',
      '--lake',
      lake.root,
      `SELECT count(DISTINCT finding_id) AS n FROM ${COMPANY}.aws_securityhub_findings_1_0`,
    ),
  ).toEqual([{ n: 4 }]);
});

test('a call that is denied part-way stores nothing and prints no score', async () => {
  gateway.intercept = (call, pass) =>
    call.body.includes('NextToken') ? awsError(call, 'AccessDeniedException', 'not authorized', 403) : pass();
  const lake = folderStore();
  const denied = {
    status: 1,
    stderr: expect.stringContaining('error: Cannot get the findings of Security Hub: AccessDeniedException'),
  };
  expect(await cli('pull', '--lake', lake.root, '--company', COMPANY)).toMatchObject(denied);
  expect(await keysOf(lake)).toEqual([]);
  expect(await cli('score', '--live')).toMatchObject({ ...denied, stdout: '' });
});

test('controls fills the reference table, and replaces all of it but the Japanese titles the next time', async () => {
  const lake = folderStore({
    'own.csv': 'control_id,severity,title,title_ja\niam.1,LOW,Old,管理者なし\nGone.1,LOW,,',
  });
  await cliJson('controls', '--lake', lake.root, '--controls', lake.url('own.csv'));
  await cliJson('controls', '--lake', lake.root);
  await cliJson('controls', '--lake', lake.root);
  expect(await cliJson('query', '--lake', lake.root, 'FROM reference.securityhub_controls')).toEqual([
    { control_id: 'IAM.1', severity: 'CRITICAL', title: 'No admins', title_ja: '管理者なし' },
    { control_id: 'S3.1', severity: 'CRITICAL', title: null, title_ja: null },
  ]);
});

test("controls does not write beside somebody else's file, with which it would be mixed", async () => {
  const lake = folderStore({ 'reference/securityhub_controls/theirs.csv': 'control_id,severity\nIAM.1,LOW' });
  expect(await cli('controls', '--lake', lake.root)).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('theirs.csv; remove it first'),
  });
  expect(await keysOf(lake)).toHaveLength(1);
});
