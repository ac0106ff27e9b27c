import { spawnSync } from 'node:child_process';
import path from 'node:path';
import { expect, test } from '@jest/globals';
import { folder } from '../support/files.js';
import { ROOT } from '../support/tools.js';

test.each([
  ["test('b', () => {})", [], 0],
  ["test.skip('b', () => {})", [], 1],
  ["test.todo('b')", [], 1],
  ["test.only('b', () => {})", [], 1],
  ["test.skip('b', () => {})", ['-t', 'a'], 0],
  ["describe.skip('b', () => test('c', () => {}))", ['-t', 'B c'], 1],
])('a passing test beside %s, with the flags %j, exits with %d', (other, flags, expected) => {
  const cwd = folder({ 'package.json': '{}', 'a.test.js': `test('a', () => {}); ${other}` });
  const jest = path.join(ROOT, 'node_modules/jest/bin/jest.js');
  const reporter = `--reporters=${path.join(ROOT, 'test/real-servers/forbid-skips.mjs')}`;
  const { status, stderr } = spawnSync(process.execPath, [jest, ...flags, reporter], {
    cwd,
    encoding: 'utf8',
  });
  expect([status, stderr.includes('No test may be skipped')]).toEqual([expected, expected === 1]);
});
