import { existsSync } from 'node:fs';
import { expect, test } from '@jest/globals';
import { FAILURE_CHANGES } from '../../lib/changes/failure-life.js';
import { clearDemoFolder } from '../../lib/demo/folder.js';
import { FolderStore } from '../../lib/storage/stores/folder-store.js';
import { cli, cliJson, cliKilledAfter } from '../support/cli.js';
import { copyOf, folder, folderStore, keysOf } from '../support/files.js';
import { COMPANY } from '../support/findings.js';
import { ASFF_TABLE } from '../support/lake.js';
import { clfLine, lines } from '../support/logs.js';
import { partKey } from '../support/published.js';
import { good } from './inputs.js';

const OTHERS = { 'lake/reference/mine': '', 'lakeside/mine': '' };
const demo = folderStore(OTHERS);
const { report, dashboard, lake } = await cliJson('demo', '--out', demo.root, '--force');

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

test('shows each kind of change on its last day', async () => {
  const { resources } = await cliJson('diff', '--from', demo.url('results'), '--company', 'harbourbank1');
  expect(FAILURE_CHANGES.filter((change) => !(resources[change] > 0))).toEqual([]);
});

test('replaces an earlier demo, also one that was run again or cut short', async () => {
  const out = new FolderStore(copyOf(demo.root));
  await cliJson('run', '--lake', out.url('lake'), '--out', out.url('results'), '--layout', 'hive');
  await cliJson('demo', '--out', out.root);
  expect(await keysOf(out, 'results/control_status')).toEqual([]);

  const interrupted = folderStore();
  expect(await cliKilledAfter(40, 'demo', '--out', interrupted.root)).toBe(true);
  await clearDemoFolder(interrupted, false);
  expect(await keysOf(interrupted)).toEqual(['.hubscore-demo']);
});

test.each([
  ["findings under a demo company's id", ['ingest', good, '--company', 'harbourbank1'], 'lake/harbourbank1/'],
  [
    'controls',
    ['controls', '--controls', `${folder({ 'c.csv': 'control_id,severity\nIAM.1,LOW' })}/c.csv`],
    'controls.parquet',
  ],
  ['logs', ['logs', folder({ 'access.log': lines(clfLine()) })], 'lake/access_logs/'],
])('does not delete real %s in its lake', async (_name, command, named) => {
  const out = new FolderStore(copyOf(demo.root));
  await cliJson(...command, '--lake', out.url('lake'));
  const before = await keysOf(out);
  expect(await cli('demo', '--out', out.root)).toMatchObject({
    status: 2,
    stderr: expect.stringContaining(named),
  });
  expect(await keysOf(out)).toEqual(before);
});

test.each([
  ['a real company', `lake/${COMPANY}/${ASFF_TABLE}/arrival_day=2026-01-04/a.parquet`],
  ['its results', `results/${partKey('control_status')}`],
  ['a file that is no Parquet', `lake/harbourbank1/${ASFF_TABLE}/arrival_day=2026-01-04/a.parquet`],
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
  const out = folderStore(OTHERS);
  expect((await cli('demo', '--out', out.root)).status).toBe(2);
  expect(await keysOf(out)).toEqual(['lake/reference/mine', 'lakeside/mine']);
  expect((await keysOf(demo)).filter((key) => key.endsWith('mine'))).toEqual(['lakeside/mine']);
});

test('has accepted risks, one that ran out yesterday, and a review of a whole month', async () => {
  const company = ['--from', demo.url('results'), '--company', 'harbourbank1'];
  const digest = await cliJson('digest', ...company);
  expect([digest.accepted_count, digest.acceptance_ending.count, digest.acceptance_ended.count]).toEqual([
    13, 8, 4,
  ]);
  const review = await cliJson('review', ...company, '--month', digest.review_month);
  expect(review).toMatchObject({
    is_over: true,
    days: { missing: [] },
    at_end: { accepted_risks: { count: 3 } },
  });
  expect(review.fixed).toBeGreaterThan(20);
  expect(await demo.stat(`dashboard/harbourbank1/reviews/${digest.review_month}.html`)).toBeDefined();
});
