import { existsSync } from 'node:fs';
import { expect, test } from '@jest/globals';
import { clearDemoFolder } from '../../lib/demo/folder.js';
import { FolderStore } from '../../lib/storage/stores/folder-store.js';
import { cli, cliJson } from '../support/cli.js';
import { copyOf, folderStore, keysOf } from '../support/files.js';
import { COMPANY } from '../support/findings.js';
import { ASFF_TABLE } from '../support/lake.js';
import { partKey } from '../support/published.js';

const demo = folderStore();
const { report, dashboard, lake } = await cliJson('demo', '--out', demo.root);

test('scores a month, with a gap on its last day, and builds the dashboard', async () => {
  expect(report).toMatchObject({
    succeeded: [
      { gaps: [] },
      {
        gaps: [{ account_id: '789012345678', region_id: 'ap-northeast-3', controls: 0, usual_controls: 50 }],
      },
      { gaps: [] },
    ],
    skipped: [{ reason: 'No data in window' }],
    failed: [],
  });
  expect(existsSync(dashboard)).toBe(true);
  expect(
    await cliJson('query', '--lake', lake, 'SELECT DISTINCT resource_type FROM access_logs.web ORDER BY 1'),
  ).toHaveLength(3);
});

test('replaces an earlier demo, also one that was run again or cut short', async () => {
  const out = new FolderStore(copyOf(demo.root));
  await cliJson('run', '--lake', out.url('lake'), '--out', out.url('results'), '--layout', 'hive');
  const interrupted = new FolderStore(copyOf(out.root));
  await interrupted.write('.hubscore-demo', '');
  await cliJson('demo', '--out', out.root);
  await clearDemoFolder(interrupted, false);
  expect([await keysOf(out, 'results/control_status'), await keysOf(interrupted)]).toEqual([
    [],
    ['.hubscore-demo'],
  ]);
});

test.each([
  ['a real company', `lake/${COMPANY}/${ASFF_TABLE}/arrival_day=2026-01-04/a.parquet`],
  ['its results', `results/${partKey('control_status')}`],
  [
    "real findings under a demo company's id",
    `lake/harbourbank1/${ASFF_TABLE}/arrival_day=2026-01-04/a.parquet`,
  ],
  ['real controls', 'lake/reference/securityhub_controls/controls.parquet'],
  ['real logs', 'logs/apache/access.log'],
  ['a note', 'dashboard/notes.txt'],
])('does not delete %s', async (_name, key) => {
  const out = new FolderStore(copyOf(demo.root));
  await out.write(key, 'mine');
  const before = await keysOf(out);
  expect(await cli('demo', '--out', out.root)).toMatchObject({
    status: 2,
    stderr: expect.stringContaining(`${key}. Move them or choose another --out, or give --force`),
  });
  expect(await keysOf(out)).toEqual(before);
});

test("deletes nothing in a folder that is no demo's, unless forced, and then only in its four folders", async () => {
  const out = folderStore({ 'lake/reference/mine': '', 'lakeside/mine': '' });
  expect((await cli('demo', '--out', out.root)).status).toBe(2);
  expect(await keysOf(out)).toEqual(['lake/reference/mine', 'lakeside/mine']);
  await cliJson('demo', '--out', out.root, '--force');
  expect((await keysOf(out)).filter((key) => key.endsWith('mine'))).toEqual(['lakeside/mine']);
});
