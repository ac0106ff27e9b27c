import { expect, test } from '@jest/globals';
import { type EnvironmentConfig, parseEnvironment } from '../../lib/environments/config.js';
import { ENVIRONMENTS } from '../../lib/environments/environments.js';

test('the three environments are valid, and only prod keeps its data', () => {
  expect(ENVIRONMENTS.map(parseEnvironment).map(({ name, retainData }) => [name, retainData])).toEqual([
    ['dev', false],
    ['staging', false],
    ['prod', true],
  ]);
});

test.each([
  [{ account: '123' }, 'account: an account id has 12 digits'],
  [{ windowDays: 91 }, 'windowDays: give 1 to 90 days'],
  [{ concurency: 5 }, 'Unrecognized key: "concurency"'],
  [{ output: { existing: true } }, 'an existing bucket needs its name'],
  [{ output: { prefix: '/a' } }, 'output.prefix'],
  [{ historyDatabase: 'hubscoreprod' }, 'would be taken for a company'],
  [{ accessLogs: { sources: [{ bucket: 'logs', prefix: 'alb/' }] } }, 'must hold {yyyy}, {MM} and {dd}'],
])('refuses the setting %j', (settings, message) => {
  expect(() =>
    parseEnvironment({ name: 'x', region: 'us-east-1', ...settings } as EnvironmentConfig),
  ).toThrow(message);
});
