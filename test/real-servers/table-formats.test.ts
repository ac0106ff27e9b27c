import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { GetTableCommand, UpdateTableCommand } from '@aws-sdk/client-glue';
import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { glueTableInput } from '../../lib/engine/athena/glue-table.js';
import { tableFolder } from '../../lib/engine/catalog.js';
import { bronzeTable, FORMATS } from '../../lib/findings/tables/bronze.js';
import { generateBronze } from '../bench/bronze.js';
import { referenceTables } from '../scoring/reference.js';
import { anyFindings } from '../support/arbitraries.js';
import type { Json } from '../support/aws/synth.js';
import { cliJson } from '../support/cli.js';
import { folder, folderStore, keysOf } from '../support/files.js';
import { asff, COMPANY, DATE, finding, ocsf } from '../support/findings.js';
import { ASFF_TABLE, localEngine, OCSF_TABLE, writeBronze, writeParquet } from '../support/lake.js';
import { scoreOn } from '../support/scoring.js';
import { ROOT } from '../support/tools.js';
import { startRealCloud, trino } from './clients/cloud.js';
import { sample } from './samples/folder.js';
import { sampleTest } from './samples/sample-test.js';

const cloud = await startRealCloud();
const bronze = await cloud.bucket('bronze');
const findings = fc.sample(anyFindings, 4).flat();

/** Has Trino write a copy of a Hive table in another format, as the table of that name in COMPANY. */
async function copyAs(catalog: string, name: string) {
  await cloud.createDatabase(COMPANY);
  await trino(
    `CREATE TABLE ${catalog}.${COMPANY}.${name} WITH (location = '${bronze.url(crypto.randomUUID())}') AS SELECT * FROM hive.staging.${name}`,
  );
  if (catalog !== 'delta') return;
  // What Spark leaves in Glue for a Delta table: one placeholder column.
  const { Name, Parameters, TableType, StorageDescriptor } = (
    await cloud.glue.send(new GetTableCommand({ DatabaseName: COMPANY, Name: name }))
  ).Table!;
  const placeholder = { ...StorageDescriptor, Columns: [{ Name: 'col', Type: 'array<string>' }] };
  await cloud.glue.send(
    new UpdateTableCommand({
      DatabaseName: COMPANY,
      TableInput: { Name, Parameters, TableType, StorageDescriptor: placeholder },
    }),
  );
}

test.each(['iceberg', 'delta'])(
  '%s tables give the rows of the reference implementation',
  async (catalog) => {
    const lake = folder();
    await writeBronze(lake, 'staging', findings, {
      columns: { asff: { cf_processed_time: 'CAST(CAST(arrived AS timestamptz) AS timestamp)' } },
    });
    await cloud.serveLake(lake);
    for (const name of [ASFF_TABLE, OCSF_TABLE]) await copyAs(catalog, name);
    for (const rules of ['classic', 'aws'] as const) {
      const { tables } = await scoreOn(cloud.engine(), rules);
      expect(tables.controls.length).toBeGreaterThan(5);
      expect(tables).toEqual(referenceTables(findings, [], rules, DATE));
    }
  },
);

sampleTest.each(['hive', 'iceberg'])(
  "Security Lake's own files and column types give the same rows as on DuckDB: %s",
  async (catalog) => {
    const typeOf = ({ type, fields }: Json): string =>
      fields
        ? type.replace(
            'struct',
            `struct<${fields.map((field: Json) => `${field.name}:${typeOf(field)}`).join(',')}>`,
          )
        : type;
    const { columns } = JSON.parse(readFileSync(sample('findings/security-lake-glue-schema.json'), 'utf8'));
    const lake = folderStore();
    const key = `${COMPANY}/${OCSF_TABLE}/data.parquet`;
    // The samples share one placeholder id, so each row gets its own.
    await writeParquet(
      lake.url(key),
      `SELECT * REPLACE (struct_update(finding_info, uid := 'id' || row_number() OVER ()) AS finding_info), TIMESTAMP '2026-01-04' AS cf_processed_time
     FROM read_parquet('${sample('findings/security-lake/*.parquet')}', union_by_name = true)`,
    );
    const root = `${crypto.randomUUID()}/`;
    await bronze.write(`${root}data.parquet`, lake.read(key));
    const table = glueTableInput(
      { database: '', name: OCSF_TABLE, description: '', format: 'parquet', columns: [], partitions: [] },
      bronze.url(root),
    );
    table.StorageDescriptor.Columns = [...columns, { name: 'cf_processed_time', type: 'timestamp' }].map(
      (column) => ({ Name: column.name, Type: typeOf(column) }),
    );
    await cloud.clearCatalog();
    await cloud.createTable(catalog === 'hive' ? COMPANY : 'staging', table);
    if (catalog !== 'hive') await copyAs(catalog, OCSF_TABLE);
    const { tables } = await scoreOn(cloud.engine(), 'aws');
    expect(tables.controls.map((row) => row.control_id)).toContain('CloudTrail.2');
    expect(tables).toEqual((await scoreOn(await localEngine(lake.root), 'aws')).tables);
  },
);

test.each(['timestamp(6)', 'timestamp(6) with time zone'])(
  "of an Iceberg table that is partitioned on time_dt, a %s, Trino's statistics show only the window being scanned",
  async (type) => {
    const lake = folder();
    const given = Array.from({ length: 200 }, () => finding({ format: 'ocsf', result: 'Fail' }));
    await writeBronze(lake, 'staging', given, { columns: { ocsf: { cf_processed_time: null } } });
    await cloud.serveLake(lake);
    await cloud.createDatabase(COMPANY);
    const table = `iceberg.${COMPANY}.${OCSF_TABLE}`;
    const rowsAt = (time: string) =>
      `SELECT *, CAST(TIMESTAMP '${time}' AS ${type}) AS time_dt FROM hive.staging.${OCSF_TABLE}`;
    await trino(
      `CREATE TABLE ${table} WITH (location = '${bronze.url(crypto.randomUUID())}', partitioning = ARRAY['day(time_dt)']) AS ${rowsAt('2026-01-04 12:00:00')}`,
    );
    const bytesScanned = async () => {
      let scanned = 0;
      const { tables } = await scoreOn(cloud.engine({ onBytesScanned: (bytes) => (scanned += bytes) }));
      expect(tables.controls).toMatchObject([{ total_cnt: 200 }]);
      return scanned;
    };
    const alone = await bytesScanned();
    for (const time of ['2026-01-02 23:59:59', '2026-01-05 00:00:00'])
      await trino(`INSERT INTO ${table} ${rowsAt(time)}`);
    expect([alone > 0, await bytesScanned()]).toEqual([true, alone]);
    await trino(`INSERT INTO ${table} ${rowsAt('2026-01-03 00:00:00')}`);
    expect(await bytesScanned()).toBeGreaterThan(alone);
  },
);

test("of the tables that ingest writes to S3, Trino's statistics show only the window being scanned", async () => {
  await cloud.clearCatalog();
  const lake = await cloud.bucket();
  const file = `${folder({ 'a.json': JSON.stringify(Array.from({ length: 200 }, () => [asff(), ocsf()]).flat()) })}/a.json`;
  const ingestOn = (day: string) =>
    cliJson('ingest', file, '--lake', lake.url(''), '--company', COMPANY, '--processed-at', day);
  const bytesScanned = async () => {
    let scanned = 0;
    const { tables } = await scoreOn(cloud.engine({ onBytesScanned: (bytes) => (scanned += bytes) }));
    expect(tables.controls).toMatchObject([{ total_cnt: 400 }]);
    return scanned;
  };
  await ingestOn('2026-01-04');
  const alone = await bytesScanned();
  for (const day of ['2025-06-01', '2026-01-02', '2026-01-05']) await ingestOn(day);
  expect(await keysOf(lake)).toHaveLength(8);
  expect(alone).toBeGreaterThan(0);
  expect(await bytesScanned()).toBe(alone);
  await ingestOn('2026-01-03');
  expect(await bytesScanned()).toBeGreaterThan(alone);
});

test("a benchmark company of 100,000 rows gives DuckDB's tables, and the bytes scanned for the cost estimate", async () => {
  const lake = folderStore();
  const copy = await cloud.bucket();
  const company = 'bench0000000';
  await generateBronze(lake.root, 1, 100_000);
  for (const key of await keysOf(lake)) await copy.write(key, lake.read(key));
  await cloud.clearCatalog();
  for (const table of FORMATS.map((format) => bronzeTable(company, format))) {
    await cloud.createTable(company, glueTableInput(table, copy.url(tableFolder(table))));
  }
  let scanned = 0;
  const onTrino = await scoreOn(
    cloud.engine({ onBytesScanned: (bytes) => (scanned += bytes) }),
    'classic',
    company,
  );
  expect(onTrino.tables.controls.length).toBeGreaterThan(10_000);
  expect(onTrino).toEqual(await scoreOn(await localEngine(lake.root), 'classic', company));
  console.log(`Scanned ${(scanned / 1e6).toFixed(1)} MB`);
});

test('a local Delta table that delta-rs has partitioned, checkpointed and deleted from gives the rows that are left', async () => {
  const staged = folderStore();
  const lake = folderStore();
  const regions = ['us-east-1', 'eu west/1', '東京%20'];
  const given = Array.from({ length: 30 }, (_, n) =>
    finding({ control: `C.${n % 5}`, region: regions[n % 3], result: n % 4 ? 'PASSED' : 'FAILED' }),
  );
  await writeBronze(staged.root, COMPANY, given, {
    columns: { asff: { cf_processed_time: 'CAST(arrived AS timestamptz)' } },
  });
  const table = `${COMPANY}/${ASFF_TABLE}`;
  execFileSync(path.join(process.env.TEST_PYTHON!, 'python'), [
    path.join(ROOT, 'test/real-servers/write_delta.py'),
    staged.url(`${table}/data.parquet`),
    lake.url(table),
    given[0].id!,
    given[1].id!,
  ]);
  expect((await keysOf(lake, `${table}/_delta_log/0`)).map((key) => key.replace(/.*\/0+/, ''))).toEqual([
    '2.checkpoint.parquet',
    '3.json',
  ]);
  expect((await scoreOn(await localEngine(lake.root))).tables).toEqual(
    referenceTables(given.slice(2), [], 'classic', DATE),
  );
});
