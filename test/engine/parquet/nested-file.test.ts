import { createHash } from 'node:crypto';
import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { parquetMetadata, parquetReadObjects } from 'hyparquet';
import { deserializeTCompactProtocol } from 'hyparquet/src/thrift.js';
import { NestedParquetFile } from '../../../lib/engine/parquet/nested-file.js';
import type { ColumnDefinition } from '../../../lib/engine/table-definition.js';
import { folderStore } from '../../support/files.js';
import { duckDbRows } from '../../support/lake.js';

const COLUMNS: ColumnDefinition[] = [
  { name: 'id', type: 'string', comment: '' },
  { name: 'items', type: { list: { struct: { n: 'int', tags: { list: 'string' } } } }, comment: '' },
  { name: 'labels', type: { map: 'string' }, comment: '' },
];
const DATA_PAGE = 0;
const DICTIONARY_PAGE = 2;

function fileOf(groups: Record<string, unknown>[][]) {
  const file = new NestedParquetFile(COLUMNS);
  for (const rows of groups) file.addRowGroup(rows);
  return new Uint8Array(file.finish());
}

/** Enough for several pages, both of plain values and of indexes. */
const LONG = Array.from({ length: 3_000 }, (_, n) => ({
  id: String(n).padEnd(500, 'x'),
  items: [{ n, tags: Array.from({ length: 100 }, (_, index) => `tag ${index % 7}`) }],
  labels: null,
}));

test('DuckDB and hyparquet read back whatever the nested Parquet writer is given', async () => {
  const store = folderStore();
  const text = fc.option(fc.oneof(fc.constant('the same, many times'), fc.string({ unit: 'grapheme' })));
  const item = fc.record({ n: fc.option(fc.integer()), tags: fc.option(fc.array(text)) });
  const row = fc.record({
    id: text,
    items: fc.option(fc.array(fc.option(item))),
    labels: fc.option(fc.dictionary(fc.constantFrom('a', 'b', 'c'), text)),
  });
  const withoutNulls = (value: unknown) => JSON.stringify(value, (_key, each) => each ?? undefined);
  await fc.assert(
    fc.asyncProperty(
      fc.array(fc.array(row, { minLength: 1 }), { minLength: 1, maxLength: 3 }),
      async (groups) => {
        const bytes = fileOf(groups);
        await store.write('a.parquet', bytes);
        const read = await duckDbRows(
          `SELECT to_json(t)::varchar AS json FROM '${store.url('a.parquet')}' AS t`,
        );
        expect(read.map(({ json }) => json)).toEqual(groups.flat().map((each) => JSON.stringify(each)));
        expect(withoutNulls(await parquetReadObjects({ file: bytes.buffer }))).toBe(
          withoutNulls(groups.flat()),
        );
      },
    ),
    { numRuns: 25, examples: [[[LONG]]] },
  );
});

test('its data pages are of version 1', () => {
  const { buffer } = fileOf([LONG]);
  const types: unknown[] = [];
  for (const { meta_data } of parquetMetadata(buffer).row_groups[0].columns) {
    const start = Number(meta_data!.dictionary_page_offset ?? meta_data!.data_page_offset);
    const reader = { view: new DataView(buffer), offset: start };
    while (reader.offset < start + Number(meta_data!.total_compressed_size)) {
      const { field_1: type, field_3: size } = deserializeTCompactProtocol(reader);
      types.push(type);
      reader.offset += size;
    }
  }
  expect(new Set(types)).toEqual(new Set([DATA_PAGE, DICTIONARY_PAGE]));
  expect(types.filter((type) => type === DATA_PAGE)).toHaveLength(7);
});

test("a file's bytes do not depend on the files that were written before it", () => {
  const bytesOf = (seed: number) => {
    const file = new NestedParquetFile([{ name: 'id', type: 'string' }]);
    const hash = (n: number) =>
      createHash('md5')
        .update(`${seed}:${n % 97}`)
        .digest('hex');
    file.addRowGroup(
      Array.from({ length: seed % 7 ? seed : seed * 10 }, (_, n) => ({
        id: `arn:aws:${hash(n).slice(0, 1 + (n % 13))}`,
      })),
    );
    return createHash('md5').update(file.finish()).digest('hex');
  };
  const seeds = Array.from({ length: 400 }, (_, n) => n + 1);
  expect(seeds.map(bytesOf)).toEqual(seeds.toReversed().map(bytesOf).reverse());
});
