import { expect, test } from '@jest/globals';
import { startCloud } from '../support/aws/cloud.js';
import { deploy } from '../support/aws/deployment.js';
import { awsError, json } from '../support/aws/gateway.js';
import { execute } from '../support/aws/step-functions.js';
import { synthesize, WHOLE_DAY } from '../support/aws/synth.js';
import { DATE } from '../support/findings.js';
import { reportOf } from '../workflow/compliance-suite.js';

// These are about hubscore's own limits, so the faster stand-ins serve, with the bundles on Node 24.
const cloud = await startCloud();
const deployment = await deploy(cloud, process.env.TEST_NODE24);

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
