import { renameSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { parseColumnType } from '../../../lib/engine/column-type.js';
import { FlatParquetFile } from '../../../lib/engine/parquet/flat-file.js';
import { allRows } from '../../../lib/engine/query-engine.js';
import { folder, folderStore } from '../../support/files.js';
import { COMPANY, finding } from '../../support/findings.js';
import { ASFF_TABLE, localEngine, writeBronze } from '../../support/lake.js';
import { scoreOn } from '../../support/scoring.js';

test.each([
  'struct<a:string,`b c`:array<struct<d:decimal(3,1)>>,e:map<string,timestamp>>',
  'row(a varchar, "b c" array(row(d decimal(3,1))), e map(varchar, timestamp(3) with time zone))',
  'STRUCT(a VARCHAR, "b c" STRUCT(d DECIMAL(3,1))[], e MAP(VARCHAR, TIMESTAMP_MS))',
])('reads the type %s', (spelling) => {
  expect(parseColumnType(spelling)).toEqual({
    kind: 'struct',
    fields: [
      { name: 'a', type: { kind: 'text' } },
      {
        name: 'b c',
        type: {
          kind: 'list',
          element: { kind: 'struct', fields: [{ name: 'd', type: { kind: 'number' } }] },
        },
      },
      { name: 'e', type: { kind: 'map', value: { kind: 'time' } } },
    ],
  });
});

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

test('DuckDB reads back whatever the flat Parquet writer is given', async () => {
  const store = folderStore();
  const engine = await localEngine(store.root);
  const maybe = <T>(values: fc.Arbitrary<T>) => fc.option(values, { nil: undefined });
  const row = fc.tuple(
    maybe(fc.oneof(fc.constant('same'), fc.string({ unit: 'binary' }))),
    maybe(fc.integer()),
    maybe(fc.oneof(fc.maxSafeInteger(), fc.bigInt({ min: -(2n ** 63n), max: 2n ** 63n - 1n }))),
    maybe(fc.double({ noNaN: true }).map((each) => each + 0)),
    maybe(fc.maxSafeInteger()),
  );
  // The long group of distinct values is past the point where the writer stops looking for repeats.
  const long = Array.from({ length: 70_000 }, (_, n): [string, number, undefined, number, number] => [
    `v${n % 60_000}`,
    n % 3,
    undefined,
    0.5,
    n,
  ]);
  await fc.assert(
    fc.asyncProperty(
      fc.array(fc.array(row, { minLength: 1, maxLength: 80 }), { minLength: 1, maxLength: 3 }),
      async (groups) => {
        const file = new FlatParquetFile(
          (['string', 'int', 'bigint', 'double', 'timestamp'] as const).map((type, index) => ({
            name: `c${index}`,
            type,
          })),
        );
        for (const group of groups) {
          for (const each of group) file.add(each);
          file.endRowGroup();
        }
        await store.write('t.parquet', file.finish());
        const rows = await allRows(
          engine.query(`SELECT c0, c1, c2, c3, epoch_us(c4) FROM '${store.url('t.parquet')}'`),
        );
        const text = (values: unknown[]) => values.map((value) => String(value ?? null)).join('|');
        expect(rows.map((each) => text(Object.values(each)))).toEqual(groups.flat().map(text));
      },
    ),
    { numRuns: 40, examples: [[[long]]] },
  );
});
