import type { Day } from '../../days.js';
import { InputError, orDamage } from '../../errors.js';
import type { CompanyId } from '../../findings/company-id.js';
import type { ObjectStore } from '../../storage/object-store.js';
import type { Outcome } from './outcome.js';
import { readReport, REPORTS_FOLDER } from './report.js';

/** Enough to get past a morning of one-company reruns to the last run over all of them. */
const REPORTS_TO_READ = 50;

export interface LastOutcome {
  readonly date: Day;
  readonly status: Outcome['status'];
  /** The skip reason, or the error. */
  readonly detail: string;
}

/** How the latest run of its latest job date went, for each company in the recent reports that can be read. */
export async function lastOutcomes(
  store: ObjectStore,
): Promise<{ outcomes: Map<CompanyId, LastOutcome>; damaged: string[] }> {
  const reports = (await store.list(REPORTS_FOLDER)).filter(({ key }) => key.endsWith('.json'));
  const outcomes = new Map<CompanyId, LastOutcome>();
  const damaged: string[] = [];
  for (const { key } of reports.slice(-REPORTS_TO_READ)) {
    const report = await orDamage(readReport(store, key));
    if (report instanceof InputError) {
      damaged.push(report.message);
      continue;
    }
    const { date, succeeded, skipped, failed } = report;
    for (const { company_id } of succeeded)
      outcomes.set(company_id, { date, status: 'succeeded', detail: '' });
    for (const { company_id, reason } of skipped)
      outcomes.set(company_id, { date, status: 'skipped', detail: reason });
    for (const { company_id, error } of failed)
      outcomes.set(company_id, { date, status: 'failed', detail: error });
  }
  return { outcomes, damaged };
}
