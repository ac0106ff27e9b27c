import { InputError } from '../../../errors.js';
import { describeIssues } from '../../../validation.js';
import type { Finding } from '../../finding.js';
import type { Format } from '../../tables/bronze.js';
import { ASFF_KEYS, asffFinding } from './asff.js';
import { withDistinctControl } from './cis.js';
import { normalKey } from './fields.js';
import { isFirstLakeVersion, OCSF_KEYS, ocsfFinding } from './ocsf.js';

const COLUMNS = new Set([...ASFF_KEYS, ...OCSF_KEYS].map(normalKey));

/** Whether a Parquet file's column is worth reading. */
export function isFindingColumn(name: string): boolean {
  return COLUMNS.has(normalKey(name));
}

/** Undefined if the record is something else than a finding. */
export function formatOf(record: unknown): Format | undefined {
  if (typeof record !== 'object' || record === null) return undefined;
  if ('ProductArn' in record || 'AwsAccountId' in record) return 'asff';
  if ('class_uid' in record) return 'ocsf';
  const keys = Object.keys(record).map(normalKey);
  const has = (...any: string[]): boolean => any.some((key) => keys.includes(key));
  if (has('classuid', 'findinginfo')) return 'ocsf';
  const isAsff = has('productarn') || (has('id', 'findingid') && has('compliance', 'compliancestatus'));
  return isAsff ? 'asff' : undefined;
}

/** Undefined if the record is something else than a finding. */
export function parseFinding(record: unknown, place: () => string): Finding | undefined {
  const format = formatOf(record);
  if (format === undefined) return undefined;
  if (format === 'ocsf' && isFirstLakeVersion(record)) {
    throw new InputError(
      `${place()}: OCSF class 2001, which Security Lake's source version 1 writes, is not supported. Use source version 2 (class 2003), or export ASFF with aws securityhub get-findings`,
    );
  }
  const result = (format === 'asff' ? asffFinding : ocsfFinding).safeParse(record);
  if (result.success) return withDistinctControl(result.data);
  throw new InputError(`${place()}: malformed finding: ${describeIssues(result.error)}${adviceOn(record)}`);
}

/** For tools that print a nested value as text which is not JSON. */
function adviceOn(record: unknown): string {
  const text = JSON.stringify(record, (_, value: unknown) => (typeof value === 'bigint' ? null : value));
  if (/"(Amazon\.SecurityHub\.Model|System\.Collections)\./.test(text))
    return '. PowerShell cut it short; export again with ConvertTo-Json -Depth 10';
  return /":"\[?\{\w+=/.test(text) ? '. In Athena, select nested columns with CAST(… AS JSON)' : '';
}
