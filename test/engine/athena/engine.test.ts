import { beforeEach, expect, test } from '@jest/globals';
import { allRows } from '../../../lib/engine/query-engine.js';
import { listCompanies } from '../../../lib/workflow/discover.js';
import { startCloud } from '../../support/aws/cloud.js';
import { awsError } from '../../support/aws/gateway.js';

const cloud = await startCloud();
const { athena, gateway } = cloud;
const run = (options = {}) =>
  allRows(cloud.engine(options).query(`SELECT 'a "b",' || chr(10) || '日本' AS text, 2 AS n`));
const ROWS = [{ text: 'a "b",\n日本', n: '2' }];
const states = () => [...athena.executions.values()].map(({ Status }) => Status.State);
const failure = (Retryable: boolean) => ({
  State: 'FAILED',
  AthenaError: { ErrorMessage: 'INTERNAL_ERROR', Retryable },
});

beforeEach(() => athena.executions.clear());

test('lists companies from every page, sorted', async () => {
  const companies = Array.from({ length: 120 }, (_, n) => `company${String(n).padStart(5, '0')}`);
  for (const name of [...companies.toReversed(), 'reference']) await cloud.createDatabase(name);
  expect(await listCompanies(cloud.engine())).toEqual(companies);
});

test('a missing table is absent, but a denied one or a wrong catalog is an error', async () => {
  const table = { database: 'nowhere', name: 'nothing' };
  expect(await cloud.engine().findTable(table)).toBeUndefined();
  await expect(cloud.engine({ catalog: 'typo' }).findTable(table)).rejects.toThrow('Catalog typo not found');
  gateway.intercept = (call, pass) =>
    call.service === 'glue' ? awsError(call, 'AccessDeniedException') : pass();
  await expect(cloud.engine().findTable(table)).rejects.toThrow(/nowhere.nothing.*AccessDeniedException/);
});

test('waits out throttling, and a resent start runs the query once', async () => {
  const refusals = new Map<string, number>();
  gateway.intercept = async (call, pass) => {
    const answer = await pass();
    refusals.set(call.operation, (refusals.get(call.operation) ?? 0) + 1);
    return call.service === 'athena' && refusals.get(call.operation)! <= 3
      ? awsError(call, 'TooManyRequestsException')
      : answer;
  };
  expect(await run()).toEqual(ROWS);
  expect(states()).toEqual(['SUCCEEDED']);
});

test('throttling until the deadline has a name of its own, which the state machine retries', async () => {
  gateway.intercept = (call) => awsError(call, 'TooManyRequestsException');
  await expect(run({ deadline: Date.now() + 200 })).rejects.toMatchObject({ name: 'ThrottledError' });
});

test('tries a retryable failure again as a new query', async () => {
  athena.decide = () => (athena.executions.size < 2 ? failure(true) : undefined);
  expect(await run()).toEqual(ROWS);
  expect(states()).toEqual(['FAILED', 'FAILED', 'SUCCEEDED']);
});

test.each([
  [true, 3],
  [false, 1],
])('gives up on a failure with Retryable %s after %i tries', async (retryable, tries) => {
  athena.decide = () => failure(retryable);
  await expect(run()).rejects.toThrow('failed: INTERNAL_ERROR');
  expect(states()).toHaveLength(tries);
});

test.each([
  ['RUNNING', 'ServiceError'],
  ['QUEUED', 'ThrottledError'],
])('cancels a query that is still %s at the deadline', async (State, name) => {
  athena.decide = () => ({ State });
  await expect(run({ deadline: Date.now() + 300 })).rejects.toMatchObject({
    name,
    message: expect.stringContaining('time ran out'),
  });
  expect(states()).toEqual(['CANCELLED']);
});
