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
export type ControlItem = readonly [string, Severity, Status, number, number, number, number, number];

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

export function higherSeverity(left: Severity, right: Severity): Severity {
  return SEVERITIES.indexOf(left) <= SEVERITIES.indexOf(right) ? left : right;
}
