import type { Day } from '../days.js';
import type { CompanyResults } from '../results/company-results.js';

export interface RunDates {
  /** The job date. */
  readonly date: Day;
  /** Whether it is one of a range of dates. */
  readonly isInRange?: boolean;
  /** Given on AWS. On a laptop, a single date is taken for the present, whatever the calendar says. */
  readonly startedOn?: Day;
}

/** Whether a run's day is no longer news. `results` are those of a company that the run has published. */
export async function isBackfill(
  { date, isInRange, startedOn = date }: RunDates,
  results?: CompanyResults,
): Promise<boolean> {
  if (isInRange === true || date < startedOn) return true;
  return results !== undefined && (await results.list()).all.some((day) => day.date > date);
}
