import {
  combineStatuses,
  higherSeverity,
  type Severity,
  type Status,
  type StatusRow,
} from './control-row.js';
import type { RuleSet } from './rules.js';

/** One of the things that an account's total counts. Region and standard are null where it spans them all. */
export interface CountedControl {
  readonly account_id: string;
  readonly region_id: string | null;
  readonly standard_id: string | null;
  readonly control_id: string;
  readonly severity: Severity;
  readonly control_status: Status;
}

/** What a total over these rows counts. A control that spans several accounts is given under the last. */
export function countedControls(rows: readonly StatusRow[], rules: RuleSet): readonly CountedControl[] {
  if (rules.overallTotal === 'controlRows') return rows;
  const controls = new Map<string, CountedControl>();
  for (const row of rows) {
    const { severity, control_status } = controls.get(row.control_id) ?? row;
    controls.set(row.control_id, {
      account_id: row.account_id,
      region_id: null,
      standard_id: null,
      control_id: row.control_id,
      severity: higherSeverity(severity, row.severity),
      control_status: combineStatuses(control_status, row.control_status),
    });
  }
  return [...controls.values()];
}
