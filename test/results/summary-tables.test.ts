import { expect, test } from '@jest/globals';
import { LakeCatalog } from '../../lib/engine/duckdb/lake-catalog.js';
import { LATEST_TABLE_NAMES } from '../../lib/results/summary-tables.js';
import { folderStore, readText } from '../support/files.js';
import { COMPANY, DATE } from '../support/findings.js';
import { publishDay } from '../support/published.js';

test('the summary tables follow a rerun of their day and any later day, but no earlier one', async () => {
  const lake = folderStore();
  const results = folderStore();
  const warehouse = { store: lake, catalog: new LakeCatalog(lake) };
  const shownAfter = async (date: string, controls: string[]) => {
    await publishDay(
      results,
      date,
      controls.map((control) => ({ control })),
      { warehouse },
    );
    const rows = Object.values(LATEST_TABLE_NAMES).map((name) =>
      readText(lake, `${COMPANY}/${name}/rows.json.gz`),
    );
    return (await Promise.all(rows)).map((row) => JSON.parse(row).total_rules);
  };
  expect(await shownAfter('2026-01-05', ['A'])).toEqual([1, 1]);
  expect(await shownAfter('2026-01-05', ['A', 'B'])).toEqual([2, 2]);
  expect(await shownAfter('2026-01-04', ['A', 'B', 'C'])).toEqual([2, 2]);
  expect(await shownAfter('2026-01-06', ['A', 'B', 'C', 'D'])).toEqual([4, 4]);
});

test('a damaged summary table is replaced, and fails no company', async () => {
  const key = `${COMPANY}/aws_standard_summary/rows.json.gz`;
  const lake = folderStore({ [key]: 'not gzip' });
  await publishDay(folderStore(), DATE, [{}], { warehouse: { store: lake, catalog: new LakeCatalog(lake) } });
  expect(JSON.parse(await readText(lake, key))).toMatchObject({ total_passed: 1 });
});
