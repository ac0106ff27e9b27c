import type { z } from 'zod';
import type { controlRowSchema } from './schemas.js';

/** From highest to lowest. */
export const SEVERITIES = ['critical', 'high', 'medium', 'low', 'unclassified'] as const;
export type Severity = (typeof SEVERITIES)[number];

/** In this order, the status of several rows judged together is the first that any of them has. */
export const STATUSES = ['FAILED', 'UNKNOWN', 'PASSED', 'NO_DATA'] as const;
export type Status = (typeof STATUSES)[number];

/** One control, under one standard, in one account and region. `standard_id` is empty if there is none. */
export type ControlRow = Readonly<z.output<typeof controlRowSchema>>;

/** A row without its place and standard, in the form in which the query and the pages pack it. */
export type ControlItem = readonly [
  string,
  Severity,
  Status,
  number,
  number,
  number,
  number,
  number,
  ...unknown[],
];

export function controlRow(
  account_id: string,
  region_id: string,
  standard_id: string,
  item: ControlItem,
): ControlRow {
  const [control_id, severity, control_status, active_cnt, failed_cnt, passed_cnt, unknown_cnt, total_cnt] =
    item;
  return {
    account_id,
    region_id,
    standard_id,
    control_id,
    severity,
    control_status,
    active_cnt,
    failed_cnt,
    passed_cnt,
    unknown_cnt,
    total_cnt,
  };
}

/** A control row without its counts of findings, which no score goes by. */
export type StatusRow = Omit<ControlRow, `${string}_cnt`>;

export function combineStatuses(left: Status, right: Status): Status {
  return STATUSES.indexOf(left) <= STATUSES.indexOf(right) ? left : right;
}

/** The row over the findings of both, or undefined if they are not of one control, standard and place. */
export function combineRows(left: ControlRow, right: ControlRow): ControlRow | undefined {
  if (
    left.control_id !== right.control_id ||
    left.standard_id !== right.standard_id ||
    left.region_id !== right.region_id ||
    left.account_id !== right.account_id
  )
    return undefined;
  return {
    ...left,
    severity: higherSeverity(left.severity, right.severity),
    control_status: combineStatuses(left.control_status, right.control_status),
    active_cnt: left.active_cnt + right.active_cnt,
    failed_cnt: left.failed_cnt + right.failed_cnt,
    passed_cnt: left.passed_cnt + right.passed_cnt,
    unknown_cnt: left.unknown_cnt + right.unknown_cnt,
    total_cnt: left.total_cnt + right.total_cnt,
  };
}

export function higherSeverity(left: Severity, right: Severity): Severity {
  return SEVERITIES.indexOf(left) <= SEVERITIES.indexOf(right) ? left : right;
}
