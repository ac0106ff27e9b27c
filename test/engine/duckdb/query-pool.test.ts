import { readdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { afterEach, expect, jest, test } from '@jest/globals';
import fc from 'fast-check';
import { DuckDbSession } from '../../../lib/engine/duckdb/session.js';
import { messageOf } from '../../../lib/errors.js';
import { RULE_SETS } from '../../../lib/scoring/rules.js';
import { runScoringQuery, type ScoredBatch } from '../../../lib/scoring/run-query.js';
import { findBronze } from '../../../lib/scoring/source-tables.js';
import { cli } from '../../support/cli.js';
import { folder, folderStore, keysOf, readText } from '../../support/files.js';
import { ACCOUNT, DATE, finding, type TestFinding } from '../../support/findings.js';
import { duckDbRows, localEngine, writeBronze } from '../../support/lake.js';

afterEach(() => void jest.restoreAllMocks());

const idOf = (n: number) => `company${String(n).padStart(5, '0')}`;

async function lakeOf(companies: Partial<TestFinding>[][]) {
  const lake = folder();
  for (const [n, given] of companies.entries()) await writeBronze(lake, idOf(n), given.map(finding));
  return lake;
}

/** Each company's whole result or its error, and how many statements had several companies. */
async function scoreAll(lake: string, isPooling: boolean, rules: 'classic' | 'aws' = 'classic') {
  const engine = await localEngine(lake);
  await engine.expectCompanies(isPooling ? 100 : 1);
  const companies = await engine.listDatabases();
  const bronze = await Promise.all(companies.map((company) => findBronze(engine, company)));
  const query = jest.spyOn(DuckDbSession.prototype, 'query');
  const score = async (own: (typeof bronze)[number]) => {
    const batches: ScoredBatch[] = [];
    const input = {
      bronze: own,
      controls: undefined,
      rules: RULE_SETS[rules],
      resources: true,
      marks: 'findings',
    } as const;
    const { seen, ...result } = await runScoringQuery(engine, input, (batch) => void batches.push(batch));
    const passed = ['a', 'b'].map((resource_id) =>
      seen.find({ account_id: ACCOUNT, region_id: 'us-east-1', control_id: 'S3.1', resource_id }),
    );
    return { ...result, batches, passed };
  };
  const results = await Promise.all(bronze.map((own) => score(own).catch(messageOf)));
  const statements = query.mock.calls.map(([sql]) => sql.includes('LATERAL'));
  query.mockRestore();
  return {
    results,
    pooled: statements.filter(Boolean).length,
    alone: statements.filter((each) => !each).length,
  };
}

// So few values that companies share their findings, accounts and resources.
const overlapping = fc.record({
  id: fc.constantFrom('1', '2', '3', '4', ''),
  account: fc.constantFrom(ACCOUNT, '222222222222'),
  accountName: fc.constantFrom('one', 'two', 'three', undefined),
  region: fc.constant('us-east-1'),
  control: fc.constantFrom('S3.1', 'IAM.1'),
  title: fc.constantFrom('A title', 'Another'),
  resource: fc.constantFrom('a', 'b'),
  result: fc.constantFrom('PASSED', 'FAILED', 'WARNING'),
  requirements: fc.constantFrom(['PCI DSS 1.1'], ['PCI DSS 1.2', 'PCI DSS 1.3']),
  modified: fc.constantFrom('2026-01-03T00:00:00Z', '2026-01-04T00:00:00Z'),
});

test.each(['classic', 'aws'] as const)(
  'under %s, companies that share a query get what each gets alone',
  async (rules) => {
    const companies = fc.sample(fc.array(overlapping, { minLength: 1, maxLength: 8 }), {
      numRuns: 24,
      seed: 29,
    });
    const lake = await lakeOf(companies.map((own) => [...own, { ...own[0], format: 'ocsf', id: '2' }]));
    const together = await scoreAll(lake, true, rules);
    expect(together).toEqual({ results: (await scoreAll(lake, false, rules)).results, pooled: 1, alone: 0 });
    expect(together.results.filter((each) => typeof each === 'string')).toEqual([]);
  },
);

const fileOf = (lake: string, n: number) =>
  path.join(
    lake,
    idOf(n),
    readdirSync(path.join(lake, idOf(n)), { recursive: true, encoding: 'utf8' }).find((name) =>
      name.endsWith('.parquet'),
    )!,
  );

test('a file that is damaged behind a sound footer fails its own company alone', async () => {
  const lake = await lakeOf([[{}], [{}], [{ result: 'FAILED' }]]);
  writeFileSync(fileOf(lake, 1), Buffer.alloc(200, 0xff), { flag: 'r+' });
  const { results, pooled } = await scoreAll(lake, true);
  expect([pooled, results.map((each) => typeof each)]).toEqual([1, ['object', 'string', 'object']]);
  expect(results).toEqual((await scoreAll(lake, false)).results);
});

test("a file cannot say that its rows are another company's", async () => {
  const lake = await lakeOf([[{}], [{ result: 'FAILED' }]]);
  for (const n of [0, 1]) {
    const file = fileOf(lake, n);
    await duckDbRows(
      `COPY (SELECT *, '0' AS Hubscore_Caller FROM read_parquet('${file}', hive_partitioning = false)) TO '${file}'`,
    );
  }
  expect(await scoreAll(lake, true)).toEqual(await scoreAll(lake, false));
});

test('a run of many small companies writes the same files as a run of each', async () => {
  const lake = await lakeOf(
    Array.from({ length: 9 }, (_, n) => [
      { resource: `r${n}`, result: 'FAILED' },
      { id: 'same', control: `S3.${n}` },
    ]),
  );
  writeFileSync(fileOf(lake, 4), 'cut off');
  const all = folderStore();
  const one = folderStore();
  const run = ['run', '--lake', lake, '--date', DATE, '--format', 'json'];
  const report = JSON.parse((await cli(...run, '--out', all.root)).stdout);
  expect([report.succeeded.length, report.failed]).toMatchObject([8, [{ company_id: idOf(4) }]]);
  expect((await cli(...run, '--out', one.root, '--company', idOf(8))).status).toBe(0);
  const keys = [...(await keysOf(one, idOf(8))), ...(await keysOf(one, '_days'))];
  expect(keys.length).toBeGreaterThan(16);
  for (const key of keys) expect(await readText(all, key)).toBe(await readText(one, key));
});
