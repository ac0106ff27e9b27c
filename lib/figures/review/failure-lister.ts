import type { AgedResource } from '../../scoring/deadlines.js';
import { worstFirst, WorstResources } from '../worst-resources.js';
import type { FailureList, ReviewedFailure } from './review.js';

/** A review is to be read and printed. `hubscore failing` lists the rest. */
export const MOST_LISTED = 100;

type Row = AgedResource & Pick<ReviewedFailure, 'suppressed_on'>;

/** One of a review's lists: how many failures there are, and the worst of them. */
export class FailureLister {
  private readonly rows: WorstResources<Row>;

  constructor(most = MOST_LISTED, order: (left: Row, right: Row) => number = worstFirst) {
    this.rows = new WorstResources(most, undefined, order);
  }

  add(row: Row): void {
    this.rows.add(row);
  }

  finish(): FailureList {
    return { count: this.rows.count, worst: this.rows.finish().map(reviewed) };
  }
}

function reviewed(row: Row): ReviewedFailure {
  return {
    severity: row.severity,
    control_id: row.control_id,
    control_title: row.control_title,
    account_id: row.account_id,
    account_name: row.account_name,
    region_id: row.region_id,
    resource_id: row.resource_id,
    resource_type: row.resource_type,
    failing_since: row.failing_since,
    age_days: row.age_days,
    age_at_least: row.age_at_least,
    overdue: row.overdue,
    suppressed: row.suppressed,
    ...(row.suppressed_on && { suppressed_on: row.suppressed_on }),
    ...(row.accepted && {
      accepted_until: row.accepted_until,
      accepted_reason: row.accepted_reason,
      accepted_by: row.accepted_by,
    }),
  };
}
