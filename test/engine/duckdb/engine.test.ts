import { renameSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from '@jest/globals';
import { allRows } from '../../../lib/engine/query-engine.js';
import { folder } from '../../support/files.js';
import { COMPANY, finding } from '../../support/findings.js';
import { ASFF_TABLE, localEngine, writeBronze } from '../../support/lake.js';
import { scoreOn } from '../../support/scoring.js';

test('a table is all its files, in key=value folders or not, whatever their types and wherever the lake lies', async () => {
  const lake = path.join(folder(), "it's [a] finding_region=wrong");
  const staged = folder();
  await writeBronze(staged, COMPANY, [finding({ control: 'A' })], { file: '20260104_no_extension' });
  await writeBronze(staged, COMPANY, [finding({ control: 'B' })], {
    file: 'year=2026/finding_region=eu-west-1/b.parquet',
    columns: {
      asff: {
        finding_region: null,
        cf_processed_time: 'CAST(arrived AS timestamp)',
        aws_account_id: 'CAST(account AS bigint)',
        severity: '{Label: severity, Normalized: 1}',
      },
    },
  });
  await writeBronze(staged, COMPANY, [finding({ control: 'hidden' })], { file: '_temporary/0/c.parquet' });
  renameSync(staged, lake);
  const { tables } = await scoreOn(await localEngine(lake));
  expect(tables.controls.map((row) => [row.region_id, row.control_id])).toEqual([
    ['eu-west-1', 'B'],
    ['us-east-1', 'A'],
  ]);
});

test('partitions outside the window are not even opened', async () => {
  const lake = folder({
    [`${COMPANY}/${ASFF_TABLE}/arrival_day=2026-01-02/a.parquet`]: 'unreadable',
    [`${COMPANY}/${ASFF_TABLE}/arrival_day=2026-01-05/a.parquet`]: 'unreadable',
  });
  await writeBronze(lake, COMPANY, [finding()], { file: 'arrival_day=2026-01-04/a.parquet' });
  expect((await scoreOn(await localEngine(lake))).tables.controls).toHaveLength(1);
});

test('an error late in a long result is an error, not the end of the result', async () => {
  const engine = await localEngine(folder());
  await expect(
    allRows(engine.query("SELECT CASE WHEN n = 2000000 THEN error('late') END FROM range(2000001) AS t(n)")),
  ).rejects.toThrow('late');
});
