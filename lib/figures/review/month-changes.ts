import type { FailureChange } from '../../changes/failure-life.js';
import { daysBetween } from '../../days.js';
import type { Severity } from '../../scoring/control-row.js';
import { type Ageing, isLate, withAge } from '../../scoring/deadlines.js';
import { Histogram } from '../histogram.js';
import { FailureLister } from './failure-lister.js';
import type { ChangeFigures, Review } from './review.js';

type MonthFigures = ChangeFigures & Pick<Review, 'began_on_first_day' | 'by_severity' | 'newly_suppressed'>;

/** Counts a month's rows of `failure_changes`, in memory that does not grow with them. */
export class MonthChanges {
  private readonly overall = new Counter();
  private readonly bySeverity: Record<Severity, Counter> = mapSeverities(() => new Counter());
  private readonly suppressed = new FailureLister();
  private onFirstDay = 0;

  /** `ageing` is that of the day which has these rows. */
  add(rows: readonly FailureChange[], ageing: Ageing): void {
    const { date, firstDays, since } = ageing;
    for (const row of rows) {
      this.overall.add(row, ageing);
      this.bySeverity[row.severity].add(row, ageing);
      if (row.change === 'began' && date === (firstDays.get(row.account_id) ?? since)) this.onFirstDay++;
      if (row.change === 'suppressed')
        this.suppressed.add(withAge({ suppressed: true, suppressed_on: date, ...row }, ageing));
    }
  }

  finish(): MonthFigures {
    return {
      ...this.overall.figures,
      began_on_first_day: this.onFirstDay,
      by_severity: mapSeverities((severity) => this.bySeverity[severity].figures),
      newly_suppressed: this.suppressed.finish(),
    };
  }
}

class Counter {
  private readonly counts = { began: 0, fixed: 0, removed: 0, returned: 0 };
  private readonly daysToFix = new Histogram();
  private inTime = 0;

  get figures(): ChangeFigures {
    const days_to_fix = { median: this.daysToFix.percentile(50), p90: this.daysToFix.percentile(90) };
    return { ...this.counts, days_to_fix, fixed_in_time: this.inTime };
  }

  add({ change, failing_since, severity }: FailureChange, { date, deadlines }: Ageing): void {
    if (change === 'began' || change === 'removed' || change === 'returned') this.counts[change]++;
    if (change !== 'fixed') return;
    const days = daysBetween(failing_since, date);
    this.counts.fixed++;
    this.daysToFix.add(days);
    if (!isLate(days, severity, deadlines)) this.inTime++;
  }
}

function mapSeverities<T>(valueOf: (severity: Severity) => T): Record<Severity, T> {
  return {
    critical: valueOf('critical'),
    high: valueOf('high'),
    medium: valueOf('medium'),
    low: valueOf('low'),
    unclassified: valueOf('unclassified'),
  };
}
