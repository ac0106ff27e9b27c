import { createHash } from 'node:crypto';
import { expect, test } from '@jest/globals';
import { startCloud } from '../support/aws/cloud.js';
import { deploy } from '../support/aws/deployment.js';
import { awsError, json } from '../support/aws/gateway.js';
import { execute } from '../support/aws/step-functions.js';
import { synthesize, WHOLE_DAY } from '../support/aws/synth.js';
import { keysOf, readText } from '../support/files.js';
import { COMPANY, DATE, FSBP } from '../support/findings.js';
import { reportOf, sampleLake } from '../workflow/compliance-suite.js';

// These are about hubscore's own limits, so the faster stand-ins serve, with the bundles on Node 24.
const cloud = await startCloud();
const deployment = await deploy(cloud, process.env.TEST_NODE24);
const quoted = (cells: unknown[]) => `"${cells.join('","')}"\n`;
const HEADER = Buffer.from(
  quoted(['fate', 'account_id', 'region_id', 'standard_id', 'items', 'account_name', 'marks', 'newest']),
);
const packed = (items: unknown[][]) => JSON.stringify(items).slice(1, -1).replaceAll('"', '""');

function answerQueriesWith(body: Buffer) {
  cloud.gateway.intercept = (call, pass) =>
    call.operation === 'GET' && call.url.pathname.includes('/athena/') ? { body } : pass();
}

test('10,000 companies that all fail stay within the limits of Step Functions, and are all in the report', async () => {
  const DatabaseList = Array.from({ length: 10_000 }, (_, n) => ({
    Name: `company${String(n).padStart(5, '0')}`,
  }));
  cloud.gateway.intercept = (call, pass) => {
    if (call.operation === 'ListDatabases') return json({ DatabaseList });
    return call.service === 'athena'
      ? awsError(call, 'MetadataException', `AccessDeniedException ${'x'.repeat(400)}`)
      : pass();
  };
  const execution = await deployment.start({ JOB_DATE: DATE });
  expect(execution.error).toBe('CompaniesFailed');
  const { failed } = await reportOf(deployment, execution);
  expect(
    failed.filter(({ error }) => error.includes('AccessDeniedException')).map(({ company_id }) => company_id),
  ).toEqual(DatabaseList.map(({ Name }) => Name));
});

test.each(['compliance', 'fetch'])(
  'so do they in the %s workflow with every part on, when each step fails that can',
  async (name) => {
    const { Properties } = synthesize(WHOLE_DAY)
      .ofType('StepFunctions::StateMachine')
      .find((each) => each.Properties.StateMachineName === `hubscore-test-${name}`)!;
    const companies = Array.from({ length: 10_000 }, (_, n) => `company${String(n).padStart(5, '0')}`);
    let recorded = 0;
    const execution = await execute(JSON.parse(Properties.DefinitionString), {}, async (arn) => {
      if (/Discover|PlanFunction/.test(arn))
        return { run: { id: 'x'.repeat(400), isTrial: false }, companies };
      if (/ScoreCompany/.test(arn)) return { status: 'succeeded' };
      if (/RecordFailure/.test(arn)) return ++recorded;
      if (/Collect|SummaryFunction/.test(arn)) return { failed: 1, undelivered: 1, message: 'reported' };
      throw new Error('x'.repeat(4000));
    });
    expect([execution.cause, recorded]).toEqual(['reported', name === 'fetch' ? 10_000 : 40_001]);
  },
);

test('the test interpreter does enforce those limits', async () => {
  const run = (definition: object, count: number, padding: number) =>
    execute(definition, {}, async () => ({
      run: 'x'.repeat(padding),
      companies: Array(count).fill(0),
      failed: 0,
    }));
  const definition = deployment.definitionOf('compliance');
  await expect(run(definition, 1, 300_000)).rejects.toThrow('DataLimitExceeded');
  definition.States['Each company'].ItemProcessor.ProcessorConfig.Mode = 'INLINE';
  delete definition.States['Each company'].ItemProcessor.ProcessorConfig.ExecutionType;
  await expect(run(definition, 2_600, 1)).rejects.toThrow('The history has');
});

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
