import { existsSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from '@jest/globals';
import { cli, cliJson } from '../support/cli.js';
import { folder } from '../support/files.js';

test('demo scores a month, builds the dashboard, and can be run again', async () => {
  const out = folder({ '.hubscore-demo': '', 'results/stale': '' });
  const { report, dashboard, lake } = await cliJson('demo', '--out', out);
  expect(report).toMatchObject({
    succeeded: [{}, {}, {}],
    skipped: [{ reason: 'No data in window' }],
    failed: [],
  });
  expect([existsSync(dashboard), existsSync(path.join(out, 'results/stale'))]).toEqual([true, false]);
  expect(
    await cliJson('query', '--lake', lake, 'SELECT DISTINCT resource_type FROM access_logs.web ORDER BY 1'),
  ).toHaveLength(3);
});

test('demo deletes nothing that is not its own', async () => {
  const out = folder({ 'lake/mine': '' });
  expect((await cli('demo', '--out', out)).status).toBe(2);
  expect(existsSync(path.join(out, 'lake/mine'))).toBe(true);
});
