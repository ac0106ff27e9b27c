// In a Jest project of its own, because it needs the tests' servers.
import { createHash } from 'node:crypto';
import { expect, test } from '@jest/globals';
import { startCloud } from '../support/aws/cloud.js';
import { deploy } from '../support/aws/deployment.js';
import { keysOf, readText } from '../support/files.js';
import { COMPANY, DATE, FSBP } from '../support/findings.js';
import { node24 } from '../support/tools.js';
import { reportOf, sampleLake } from '../workflow/compliance-suite.js';

const cloud = await startCloud();
const deployment = await deploy(cloud, node24());
const quoted = (cells: unknown[]) => `"${cells.join('","')}"\n`;
const HEADER = Buffer.from(
  quoted(['fate', 'account_id', 'region_id', 'standard_id', 'items', 'account_name', 'marks', 'newest']),
);
const packed = (items: unknown[][]) => JSON.stringify(items).slice(1, -1).replaceAll('"', '""');

function answerQueriesWith(body: Buffer) {
  cloud.gateway.intercept = (call, pass) =>
    call.operation === 'GET' && call.url.pathname.includes('/athena/') ? { body } : pass();
}

test('a company of 1,000 accounts in 17 regions is published within the memory of its Lambda', async () => {
  await cloud.serveLake(await sampleLake());
  // The result that Athena would give for 300 controls in each place: 5.1 million rows.
  // And a mark for each of as many findings.
  const marks = Array.from({ length: 300 }, (_, n) => `1${String(n).padStart(11, '0')}`).join();
  const accountRows = (account: number) =>
    Array.from({ length: 17 }, (_, region) => {
      const controls = Array.from({ length: 300 }, (_, control) => {
        const n = region * 300 + control;
        const passed = (account * 31 + n * n) % 13;
        const failed = Number((account + n * 7) % 11 === 0);
        const counts = [passed + failed, failed, passed, 0, passed + failed];
        return [`EC2.${100 + control}`, 'medium', failed ? 'FAILED' : 'PASSED', ...counts, `list ${control}`];
      });
      return quoted([
        'scored',
        100_000_000_000 + account,
        `region-${10 + region}`,
        FSBP,
        packed(controls),
        '',
        marks,
        '',
      ]);
    }).join('');
  // Each control has a requirement of its own.
  const described = Array.from({ length: 300 }, (_, n) => {
    const item = [`EC2.${100 + n}`, `list ${n}`, JSON.stringify([`PCI DSS 1.${n}`]), 'A title', ''];
    return quoted(['described', '', '', '', packed([item]), '', '', '']);
  });
  const body = Buffer.concat([
    HEADER,
    Buffer.from(described.join('')),
    ...Array.from({ length: 1000 }, (_, n) => Buffer.from(accountRows(n))),
  ]);
  answerQueriesWith(body);

  const scorer = deployment.lambda('ScoreCompany');
  const report = await reportOf(
    deployment,
    await deployment.start({ COMPANY_INDEX_ID: COMPANY, JOB_DATE: DATE }),
  );
  expect(report.succeeded).toMatchObject([
    { account_rows: 1000, standards_rows: 17_000, control_rows: 5_100_000 },
  ]);
  expect(await keysOf(deployment.out, `${COMPANY}/aws/control_status/${DATE}/part-`)).toHaveLength(26);
  expect(scorer.resource.Properties.MemorySize).toBe(512);
  expect(scorer.peakMegabytes).toBeLessThan(512);
  console.log(`Peak memory: ${scorer.peakMegabytes.toFixed(0)} MB`);
});

test('two million failing resources are published, and dated by the day before, within that memory too', async () => {
  await cloud.serveLake(await sampleLake());
  // 200 accounts, each with 100 controls that 100 resources fail. Their ids are as random as real ones.
  const accountRows = (account: number) => {
    const row = (fate: string, standard: string, items: unknown[][]) =>
      quoted([fate, account, 'us-east-1', standard, packed(items), `account ${account}`, '', '']);
    const verdicts = Array.from({ length: 100 }, (_, control) => [`EC2.${100 + control}`, 'high', 'FAILED']);
    const resources = verdicts.flatMap((verdict, control) =>
      Array.from({ length: 100 }, (_, n) => [
        ...verdict,
        `arn:aws:ec2:us-east-1:${account}:instance/${createHash('md5').update(`${account} ${control} ${n}`).digest('hex')}`,
        'AwsEc2Instance',
        `Control ${control} checks that instances are set up as they should be`,
      ]),
    );
    const pages = Array.from({ length: 20 }, (_, n) =>
      row('failing', '', resources.slice(n * 500, n * 500 + 500)),
    );
    return (
      pages.join('') +
      row(
        'scored',
        FSBP,
        verdicts.map((verdict) => [...verdict, 1, 1, 0, 0, 1, '']),
      )
    );
  };
  answerQueriesWith(
    Buffer.concat([
      HEADER,
      ...Array.from({ length: 200 }, (_, n) => Buffer.from(accountRows(100_000_000_000 + n))),
    ]),
  );

  const first = '2025-06-01';
  const second = '2025-06-02';
  for (const JOB_DATE of [first, second]) {
    const report = await reportOf(
      deployment,
      await deployment.start({ COMPANY_INDEX_ID: COMPANY, JOB_DATE }),
    );
    expect(report.succeeded).toMatchObject([{ resource_rows: 2_000_000 }]);
  }
  const keys = await keysOf(deployment.out, `${COMPANY}/aws/failing_resources/${second}/part-`);
  expect(keys).toHaveLength(10);
  for (const key of keys)
    expect((await readText(deployment.out, key)).split(`,false,${first},`)).toHaveLength(200_001);
  const { peakMegabytes } = deployment.lambda('ScoreCompany');
  expect(peakMegabytes).toBeLessThan(512);
  console.log(`Peak memory with resources: ${peakMegabytes.toFixed(0)} MB`);
});
