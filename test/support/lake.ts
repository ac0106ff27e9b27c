import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { DuckDBInstance } from '@duckdb/node-api';
import { afterAll } from '@jest/globals';
import { DuckDbEngine } from '../../lib/engine/duckdb/engine.js';
import { DuckDbSession } from '../../lib/engine/duckdb/session.js';
import type { QueryEngine } from '../../lib/engine/query-engine.js';
import { literal } from '../../lib/engine/sql.js';
import { DEFAULT_DEADLINES } from '../../lib/scoring/deadlines.js';
import { FolderStore } from '../../lib/storage/stores/folder-store.js';
import type { Job } from '../../lib/workflow/job.js';
import { DATE, type TestFinding } from './findings.js';

export const ASFF_TABLE = 'aws_securityhub_findings_1_0';
export const OCSF_TABLE = 'aws_securitylake_sh_findings_2_0';
export const JOB: Job = {
  date: DATE,
  rules: 'classic',
  windowDays: 2,
  staleHours: 72,
  layout: 'company',
  compression: 'gzip',
  resources: true,
  deadlines: DEFAULT_DEADLINES,
};

const writer = await (await DuckDBInstance.create()).connect();
await writer.run("SET TimeZone = 'UTC'");
const sessions: DuckDbSession[] = [];
afterAll(() => sessions.forEach((session) => session.close()));

/** Each bronze column as SQL over a `TestFinding`'s fields. A test overrides some, or drops one with null. */
export type Columns = Record<string, string | null>;

const COLUMNS: Record<TestFinding['format'], Columns> = {
  asff: {
    product_name: 'product',
    cf_processed_time: 'arrived',
    finding_id: 'id',
    updated_at: 'modified',
    ProcessedAt: 'processed',
    workflow: '{Status: workflow}',
    RecordState: 'state',
    aws_account_id: 'account',
    finding_region: 'region',
    compliance:
      '{Status: result, SecurityControlId: control, AssociatedStandards: [{StandardsId: s} FOR s IN standards], RelatedRequirements: requirements}',
    severity: '{Label: severity}',
    Title: 'title',
    AwsAccountName: 'name',
    Resources: '[{Type: type, Id: resource}]',
  },
  ocsf: {
    metadata: '{product: {name: product}, processed_time_dt: processed}',
    activity_id: 'CAST(activity AS int)',
    cf_processed_time: 'arrived',
    finding_info: '{uid: id, title: title, modified_time_dt: modified}',
    status: 'workflow',
    unmapped: "MAP {'RecordState': state}",
    cloud: '{account: {uid: account, name: name}, region: region}',
    compliance: '{standards: standards, control: control, status: result, requirements: requirements}',
    severity: 'severity',
    resources: '[{uid: resource, type: type}]',
  },
};

export async function writeParquet(file: string, select: string, codec = 'snappy') {
  mkdirSync(path.dirname(file), { recursive: true });
  await writer.run(
    `COPY (${select}) TO '${file.replaceAll("'", "''")}' (FORMAT parquet, COMPRESSION ${codec})`,
  );
}

export const duckDbRows = async (sql: string) => (await writer.runAndReadAll(sql)).getRowObjectsJson();

export interface BronzeOptions {
  columns?: Partial<Record<TestFinding['format'], Columns>>;
  file?: string;
}

/** Writes bronze with DuckDB, so that scoring is tested apart from hubscore's own Parquet writer. */
export async function writeBronze(
  lake: string,
  company: string,
  findings: TestFinding[],
  options: BronzeOptions = {},
) {
  for (const [format, table] of [
    ['asff', ASFF_TABLE],
    ['ocsf', OCSF_TABLE],
  ] as const) {
    const own = findings.filter((each) => each.format === format);
    if (own.length === 0) continue;
    const source = path.join(lake, `.${company}.json`);
    writeFileSync(source, JSON.stringify(own));
    const types = Object.keys(own[0]).map(
      (name) => `${name}: '${name === 'standards' || name === 'requirements' ? 'varchar[]' : 'varchar'}'`,
    );
    const columns = Object.entries({ ...COLUMNS[format], ...options.columns?.[format] }).filter(
      ([, sql]) => sql !== null,
    );
    await writeParquet(
      path.join(lake, company, table, options.file ?? 'data.parquet'),
      `SELECT ${columns.map(([name, sql]) => `${sql} AS "${name}"`).join(', ')} FROM read_json('${source}', columns = {${types.join(', ')}})`,
    );
    rmSync(source);
  }
}

export type Controls = [id: string, severity: string | null, title?: string, japanese?: string][];

export async function writeControls(lake: string, controls: Controls) {
  const rows = controls.map(
    (row) =>
      `(${[0, 1, 2, 3].map((at) => `CAST(${typeof row[at] === 'string' ? literal(row[at]) : 'NULL'} AS varchar)`).join(', ')})`,
  );
  await writeParquet(
    path.join(lake, 'reference/securityhub_controls/data.parquet'),
    `SELECT * FROM (VALUES ${rows.join(', ')}) AS listed(control_id, severity, title, title_ja)`,
  );
}

export async function localEngine(lake: string) {
  const session = await DuckDbSession.open({});
  sessions.push(session);
  return new DuckDbEngine(session, new FolderStore(lake));
}

/** As if every table exceeded its memory. */
export async function spillingEngine(lake: string) {
  const engine: QueryEngine = await localEngine(lake);
  const findTable = engine.findTable.bind(engine);
  engine.findTable = async (...args) => {
    const table = await findTable(...args);
    return table && { ...table, exceedsMemory: true };
  };
  return engine;
}
