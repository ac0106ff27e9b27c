import { expect, test } from '@jest/globals';
import type { Finding } from '../../../lib/findings/finding.js';
import { findingsFile } from '../../../lib/findings/reading/findings-file.js';
import { ReadingTally } from '../../../lib/findings/reading/reading-tally.js';
import { listFiles } from '../../../lib/storage/list-inputs.js';
import { folder } from '../../support/files.js';
import { ASFF_TABLE, OCSF_TABLE, writeParquet } from '../../support/lake.js';

const ASFF = "SELECT 'a' AS finding_id, {Status: 'PASSED'} AS compliance, 'Security Hub' AS product_name";
const OCSF = "SELECT {uid: 'a'} AS finding_info, TIMESTAMP '2026-03-01 10:00:00' AS time_dt";

async function read(key: string, select: string) {
  const root = folder();
  await writeParquet(`${root}/${key}`, select);
  const findings: Finding[] = [];
  for (const file of await listFiles(root))
    await findingsFile(file).read((each) => void findings.push(each), new ReadingTally());
  return findings;
}

test("a bronze table's file has the values of its folders", async () =>
  expect(
    await read(
      `${ASFF_TABLE}/finding_region=eu-west-1/cf_processed_time=2026-03-01 23%3A30%3A00/a.parquet`,
      ASFF,
    ),
  ).toMatchObject([{ region: 'eu-west-1', arrived: new Date('2026-03-01T23:30:00Z') }]));

test("what a job left under _temporary is not a bronze table's", async () => {
  expect(await read(`${ASFF_TABLE}/_temporary/0/a.parquet`, ASFF)).toEqual([]);
  expect(await read('exports/_temporary/0/a.parquet', ASFF)).toHaveLength(1);
});

test('time_dt is the arrival time only in a bronze table that has no other', async () => {
  const arrivalOf = async (key: string, select: string) =>
    (await read(key, select))[0].arrived?.toISOString();
  expect(await arrivalOf(`${OCSF_TABLE}/a.parquet`, OCSF)).toBe('2026-03-01T10:00:00.000Z');
  expect(
    await arrivalOf(`${OCSF_TABLE}/a.parquet`, `${OCSF}, TIMESTAMP '2026-03-02' AS cf_processed_time`),
  ).toBe('2026-03-02T00:00:00.000Z');
  expect(await arrivalOf('exports/a.parquet', OCSF)).toBeUndefined();
});
