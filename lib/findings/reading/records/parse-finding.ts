import { InputError } from '../../../errors.js';
import { describeIssues } from '../../../validation.js';
import type { Finding } from '../../finding.js';
import { ASFF_KEYS, asffFinding } from './asff.js';
import type { Candidate } from './candidate.js';
import { withDistinctControl } from './cis.js';
import { normalKey } from './fields.js';
import { isFlatColumn } from './flat-row.js';
import { isFirstLakeVersion, OCSF_KEYS, ocsfFinding } from './ocsf.js';

const COLUMNS = new Set([...ASFF_KEYS, ...OCSF_KEYS].map(normalKey));

/** Whether a finding has a field of this name, or a flat row a column. */
export function isFindingColumn(name: string): boolean {
  return COLUMNS.has(normalKey(name)) || isFlatColumn(name);
}

export function parseFinding({ format, record, form, id }: Candidate, place: () => string): Finding {
  if (form === 'flat' && id?.trim().includes('\n'))
    throw new InputError(
      `${place()}: the row holds the fields of several findings; export the raw event too`,
    );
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
  if (/"\[?\{'\w+': /.test(text)) return '. It is what Python prints; write nested values with json.dumps';
  return /"\[?\{\w+=/.test(text) ? '. In Athena, select nested columns with CAST(… AS JSON)' : '';
}
