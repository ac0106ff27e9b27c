import { expect, test } from '@jest/globals';
import { accountsOf, readAccountsFile } from '../../lib/companies/accounts-file.js';
import { requirementName, splitRequirement } from '../../lib/scoring/requirements.js';
import { cli, cliJson } from '../support/cli.js';
import { folder, folderStore, memoryFile, readText } from '../support/files.js';
import { ACCOUNT, asff, CIS, COMPANY, DATE, FSBP, ocsf, PCI } from '../support/findings.js';
import { asFirstRelease, dayAt, failing, partKey, publishDay } from '../support/published.js';

const OTHER = '222222222222';
const naming = (...numbers: string[]) => ({ requirements: numbers.map((each) => `${PCI}/${each}`) });
const FINDINGS = [
  failing('open', { control: 'S3.8', standards: [CIS, FSBP], ...naming('1.10', '1.4.4') }),
  // This account has not turned the standard on.
  failing('elsewhere', { control: 'S3.8', account: OTHER }),
  failing('quiet', { control: 'RDS.2', workflow: 'SUPPRESSED', ...naming('1.4.4') }),
  failing('unrelated', { control: 'IAM.1' }),
  { control: 'IAM.1', requirements: [`${PCI} 1.2`, 'NIST.800-53.r5 SC-28(1)'] },
];
const ROWS = [
  { framework: 'NIST.800-53.r5', requirement: 'SC-28(1)', status: 'PASSED', controls: ['IAM.1'] },
  { framework: PCI, requirement: '1.2', status: 'PASSED', controls: ['IAM.1'] },
  { framework: PCI, requirement: '1.4.4', status: 'FAILED', controls: ['RDS.2', 'S3.8'] },
  { framework: PCI, requirement: '1.10', status: 'FAILED', controls: ['S3.8'] },
];
const results = folderStore();
const teams = `company_id,account_id,team\n${COMPANY},${ACCOUNT},"Pay, Tokyo"\n${COMPANY},${OTHER},Shop`;
const accounts = accountsOf(await readAccountsFile(memoryFile(teams, 'a.csv')), COMPANY);
await publishDay(results, dayAt(-2), FINDINGS);
await asFirstRelease(results, dayAt(-2));
await publishDay(results, dayAt(-1), [{}]);
await publishDay(results, DATE, FINDINGS, { accounts, rules: 'aws' });
const of = (root = results.root) => ['--from', root, '--company', COMPANY];

test.each([
  ['PCI DSS v4.0.1/10.3.2', 'PCI DSS v4.0.1', '10.3.2'],
  ['PCI DSS 3.4', 'PCI DSS', '3.4'],
  ['NIST.800-171.r2 3.3.8', 'NIST.800-171.r2', '3.3.8'],
  ['CRI Profile v2.2/PR.AA-02.01', 'CRI Profile v2.2', 'PR.AA-02.01'],
  [' PCI\u00a0 DSS / 3.4/\n', 'PCI DSS', '3.4'],
  ['a/b c/d', 'a/b c', 'd'],
  ['alone', '', 'alone'],
  [`${'x'.repeat(249)} ${'y'.repeat(9)}/${'𠮷'.repeat(300)}`, 'x'.repeat(249), '𠮷'.repeat(250)],
])('%j is split at its last slash or space', (name, framework, requirement) => {
  expect(splitRequirement(name)).toEqual({ framework, requirement });
  expect(splitRequirement(requirementName({ framework, requirement }))).toEqual({ framework, requirement });
});

test('prints the published table, sorted as numbers are, and says what it is not', async () => {
  expect(await cliJson('requirements', ...of())).toEqual(ROWS);
  expect((await readText(results, partKey('requirement_status'))).split('\n').slice(0, 2)).toEqual([
    'company_id,cf_processed_time,framework,requirement,status,controls',
    `${COMPANY},${DATE}T00:00:00.000Z,NIST.800-53.r5,SC-28(1),PASSED,"[""IAM.1""]"`,
  ]);
  const { stdout, stderr } = await cli('requirements', ...of(), '--framework', 'pci dss V4.0.1');
  expect([stdout, stderr]).toEqual([
    expect.stringMatching(
      /3 requirements.*no certification.*2 FAILED, 1 PASSED.*\n1\.2 .*\n1\.10 +FAILED +S3.8\n$/s,
    ),
    '',
  ]);
});

test.each([
  [['--framework', 'PCI'], 0, `There are "NIST.800-53.r5", "${PCI}"`],
  [['--date', dayAt(-1)], 0, 'No scored finding names a requirement'],
  [['--date', dayAt(-2)], 1, 'has no requirements on record'],
])('an empty list for %j is explained', async (flags, status, message) => {
  expect(await cli('requirements', ...of(), ...flags)).toMatchObject({
    status,
    stderr: expect.stringContaining(message),
  });
});

test.each([
  ['ASFF', asff],
  ['OCSF', ocsf],
])('%s keeps them through ingest, and through an export of bronze', async (_name, form) => {
  const root = folder({ 'f.json': JSON.stringify(FINDINGS.map((each) => form(each))) });
  const lake = folder();
  const out = folder();
  const again = folder();
  await cliJson(
    'ingest',
    `${root}/f.json`,
    '--lake',
    lake,
    '--company',
    COMPANY,
    '--processed-at',
    `${dayAt(-1)}T12:00:00Z`,
  );
  await cliJson('run', '--lake', lake, '--out', out, '--date', DATE, '--no-resources', '--no-tables');
  await cliJson('score', `${lake}/${COMPANY}`, '--out', again, '--company', COMPANY);
  for (const each of [out, again]) expect(await cliJson('requirements', ...of(each))).toEqual(ROWS);
});

test.each([
  [
    ['--requirement', `${PCI}/1.4.4`],
    ['quiet', 'open'],
  ],
  [['--requirement', 'pci dss v4.0.1 1.10'], ['open']],
  [['--standard', CIS], ['open']],
  [['--standard', 'CIS AWS Foundations v3.0.0'], ['open']],
  [
    ['--standard', 'aws-foundational-security-best-practices', '--control', 'S3.8'],
    ['open', 'elsewhere'],
  ],
  [['--team', 'shop'], ['elsewhere']],
  [['--team', 'Pay, Tokyo', '--control', 'S3.8'], ['open']],
])('failing %j lists %j', async (flags, ids) => {
  const { stdout, stderr } = await cli('failing', ...of(), ...flags, '--format', 'json');
  expect([JSON.parse(stdout).map((row: { resource_id: string }) => row.resource_id), stderr]).toEqual([
    ids,
    '',
  ]);
});

test.each([
  ['requirement', `${PCI}/1.2`],
  ['standard', 'pci-dss'],
  ['team', 'Pay'],
])('failing says so if nothing has the %s', async (name, value) => {
  expect(await cli('failing', ...of(), `--${name}`, value, '--format', 'json')).toMatchObject({
    stdout: '[]\n',
    stderr: expect.stringContaining(`No failing resource has the ${name} "${value}"`),
  });
});

test('failing says what --standard leaves out under the classic rules', async () => {
  const { stderr } = await cli('failing', ...of(), '--date', dayAt(-1), '--standard', FSBP);
  expect(stderr).toContain('counts under its first standard alone');
});

test('accounts gives the teams back, and no escape code', async () => {
  expect((await cli('accounts', '--from', results.root)).stdout).toContain(
    `closed_on,team\n${COMPANY},${ACCOUNT},,,"Pay, Tokyo"`,
  );
  const store = folderStore();
  await publishDay(store, DATE, [{ name: 'Prod\u001b[2J\u202e' }]);
  expect((await cli('accounts', '--from', store.root)).stdout).toContain(String.raw`Prod\x1b[2J\u202e`);
});
