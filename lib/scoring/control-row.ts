/** From highest to lowest. */
export const SEVERITIES = ['critical', 'high', 'medium', 'low', 'unclassified'] as const;
export type Severity = (typeof SEVERITIES)[number];

/** In this order, the status of several rows judged together is the first that any of them has. */
export const STATUSES = ['FAILED', 'UNKNOWN', 'PASSED', 'NO_DATA'] as const;
export type Status = (typeof STATUSES)[number];

/** One control, under one standard, in one account and region. `standard_id` is empty if there is none. */
export type ControlRow = {
  readonly account_id: string;
  readonly region_id: string;
  readonly standard_id: string;
  readonly control_id: string;
  readonly severity: Severity;
  readonly control_status: Status;
  readonly active_cnt: number;
  readonly failed_cnt: number;
  readonly passed_cnt: number;
  readonly unknown_cnt: number;
  readonly total_cnt: number;
};

/** A control row without its counts of findings, which no score goes by. */
export type StatusRow = Omit<ControlRow, `${string}_cnt`>;

export function combineStatuses(left: Status, right: Status): Status {
  return STATUSES.indexOf(left) <= STATUSES.indexOf(right) ? left : right;
}

export function higherSeverity(left: Severity, right: Severity): Severity {
  return SEVERITIES.indexOf(left) <= SEVERITIES.indexOf(right) ? left : right;
}
