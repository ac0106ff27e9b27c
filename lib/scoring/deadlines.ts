import { type Day, daysBetween } from '../days.js';
import type { Severity } from './control-row.js';
import type { FailingResource } from './failure.js';

/** For how many days a resource may fail before it is overdue. An unclassified one has no deadline. */
export type Deadlines = Readonly<Record<Exclude<Severity, 'unclassified'>, number>>;

export const DEFAULT_DEADLINES: Deadlines = { critical: 7, high: 30, medium: 90, low: 120 };

/** What a day's ages go by. */
export interface Ageing {
  readonly date: Day;
  /** The first day on record. Nobody knows for how long its failures had lasted by then. */
  readonly since: Day;
  /** The same for each account, by id, since one may have joined later. */
  readonly firstDays: ReadonlyMap<string, Day>;
  readonly deadlines: Deadlines;
}

export type AgedResource = FailingResource & {
  readonly age_days: number;
  readonly age_at_least: boolean;
  readonly accepted: boolean;
  readonly overdue: boolean;
};

export function isLate(days: number, severity: Severity, deadlines: Deadlines): boolean {
  return severity !== 'unclassified' && days > deadlines[severity];
}

export function withAge<Row extends FailingResource>(
  resource: Row,
  { date, since, firstDays, deadlines }: Ageing,
): Row & AgedResource {
  const { account_id, failing_since, severity, suppressed } = resource;
  const age_days = daysBetween(failing_since, date);
  const accepted = resource.accepted_until !== undefined;
  const overdue = !suppressed && !accepted && isLate(age_days, severity, deadlines);
  // Adding keys after a spread would make each of millions of rows a slow dictionary.
  return Object.assign(
    { age_days, age_at_least: failing_since <= (firstDays.get(account_id) ?? since), accepted, overdue },
    resource,
  );
}
