import { mkdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { DuckDBInstance } from '@duckdb/node-api';
import { oneOf, pick } from './bare-duckdb.js';

export const JOB_DATE = '2026-01-05';
const CONTROLS = 300;
const REGIONS = ['ap-northeast-1', 'eu-west-1', 'us-east-1', 'us-west-2'];
const ROWS_PER_ACCOUNT = 10_000;

/**
 * Two versions of each finding, one from each day of the window, in the layout that `ingest` writes.
 * Half of the newer versions are OCSF. There is an account for every 10,000 rows.
 */
export async function generateBronze(
  lake: string,
  companies: number,
  rows: number,
  { passing = 88, hasRequirements = false } = {},
) {
  const connection = await (await DuckDBInstance.create()).connect();
  for (let index = 0; index < companies; index++) {
    const company = `bench${String(index).padStart(7, '0')}`;
    await connection.run(`CREATE OR REPLACE TABLE versions AS ${versions(index, rows, passing)}`);
    for (const [table, columns, day, where] of [
      ['aws_securityhub_findings_1_0', ASFF, '2026-01-03', 'version = 0'],
      ['aws_securityhub_findings_1_0', ASFF, '2026-01-04', 'version = 1 AND finding % 2 = 0'],
      ['aws_securitylake_sh_findings_2_0', OCSF, '2026-01-04', 'version = 1 AND finding % 2 = 1'],
    ]) {
      const folder = path.join(lake, company, table, `arrival_day=${day}`);
      mkdirSync(folder, { recursive: true });
      await connection.run(
        `COPY (SELECT ${columns}${hasRequirements ? REQUIREMENTS : ''} FROM versions WHERE ${where}) TO '${folder}/data.parquet'`,
      );
    }
  }
  const folder = path.join(lake, 'reference/securityhub_controls');
  const listed = Array.from(
    { length: CONTROLS - 20 },
    (_, n) => `EC2.${n},${['CRITICAL', 'HIGH', 'MEDIUM', 'LOW'][n % 4]}\n`,
  );
  mkdirSync(folder, { recursive: true });
  writeFileSync(path.join(folder, 'controls.csv'), `control_id,severity\n${listed.join('')}`);
}

function versions(company: number, rows: number, passing: number) {
  const finding = `finding + ${company * rows}`;
  const row = `n + ${company * rows}`;
  return `
    SELECT *,
      'arn:aws:securityhub:' || region || ':' || account || ':security-control/' || control || '/finding/'
        || CAST(CAST(md5(CAST(${finding} AS varchar)) AS uuid) AS varchar) AS id,
      strftime(arrived - to_milliseconds(${pick(row, 1, 3_600_000)}), '%Y-%m-%dT%H:%M:%S.%gZ') AS modified,
      [['standards/aws-foundational-security-best-practices/v/1.0.0', 'standards/nist-800-53/v/5.0.0'],
       ['standards/cis-aws-foundations-benchmark/v/3.0.0'], ['standards/pci-dss/v/4.0.1']][1 + ${pick('control', 2, 3)}] AS standards
    FROM (
      SELECT n, finding, version,
        TIMESTAMP '2026-01-03' + to_days(CAST(version AS int)) + to_seconds(${pick(row, 3, 86_400)}) AS arrived,
        CAST(100000000000 + ${pick(finding, 4, Math.ceil(rows / ROWS_PER_ACCOUNT))} AS varchar) AS account,
        ${oneOf(finding, 5, REGIONS)} AS region,
        'EC2.' || ${pick(finding, 6, CONTROLS)} AS control,
        CASE WHEN ${pick(row, 7, 100)} < ${passing} THEN 'PASSED' ELSE ${oneOf(row, 8, ['FAILED', 'FAILED', 'FAILED', 'WARNING'])} END AS result,
        CASE WHEN ${pick(row, 9, 100)} < 4 THEN 'SUPPRESSED' ELSE ${oneOf(row, 10, ['NEW', 'RESOLVED'])} END AS workflow,
        CASE WHEN ${pick(row, 11, 100)} < 2 THEN 'ARCHIVED' ELSE 'ACTIVE' END AS state,
        ${oneOf(row, 12, ['INFORMATIONAL', 'INFORMATIONAL', 'LOW', 'MEDIUM', 'HIGH'])} AS label
      FROM (SELECT n, n // 2 AS finding, n % 2 AS version FROM range(${rows}) AS numbers(n))
    )`;
}

const DETAILS = `
  'Instances should be set up as ' || control || ' says that they should be' AS title, 'team-' || account[9:] AS account_name,
  'arn:aws:ec2:' || region || ':' || account || ':instance/i-' || md5(id)[:17] AS resource_id, 'AwsEc2Instance' AS resource_type`;

const REQUIREMENTS = `,
  CAST(to_json(['NIST.800-53.r5 AC-' || (n + hash(control) % 200) FOR n IN range(12)]) AS varchar) AS related_requirements`;

const ASFF = `
  'Security Hub' AS product_name, arrived AS cf_processed_time, id AS finding_id, modified AS updated_at,
  {Status: workflow} AS workflow, state AS RecordState, account AS aws_account_id, region AS finding_region,
  {Status: result, SecurityControlId: control, AssociatedStandards: [{StandardsId: s} FOR s IN standards]} AS compliance,
  {Label: label} AS severity, ${DETAILS}`;

const OCSF = `
  {product: {name: 'Security Hub'}} AS metadata, arrived AS cf_processed_time,
  {uid: id, modified_time_dt: modified} AS finding_info, workflow[1] || lower(workflow[2:]) AS status,
  MAP {'RecordState': state} AS unmapped, {account: {uid: account}, region: region} AS cloud,
  {status: result, control: control, standards: standards} AS compliance, label[1] || lower(label[2:]) AS severity, ${DETAILS}`;

/** Reads every column that scoring needs, and counts the distinct finding ids. */
export const floorSql = (lake: string) => `
  SELECT count(DISTINCT id), count(product), count(arrived), count(modified), count(workflow), count(state),
    count(account), count(region), count(standard), count(control), count(result), count(label)
  FROM (
    SELECT finding_id, product_name, cf_processed_time, updated_at, workflow.Status, RecordState, aws_account_id, finding_region,
      compliance.AssociatedStandards[1].StandardsId, compliance.SecurityControlId, compliance.Status, severity.Label
    FROM read_parquet('${lake}/*/aws_securityhub_findings_1_0/*/*.parquet')
    UNION ALL
    SELECT finding_info.uid, metadata.product.name, cf_processed_time, finding_info.modified_time_dt, status, unmapped['RecordState'],
      cloud.account.uid, cloud.region, compliance.standards[1], compliance.control, compliance.status, severity
    FROM read_parquet('${lake}/*/aws_securitylake_sh_findings_2_0/*/*.parquet')
  ) AS bronze(id, product, arrived, modified, workflow, state, account, region, standard, control, result, label)`;
