import type { Batches } from '../../changes/pair-resources.js';
import type { AcceptedRisks } from '../../changes/risks/accepted-risks.js';
import { compareText, copyToKeep } from '../../collections.js';
import type { AcceptedRisk } from '../../companies/accepted-risk.js';
import { addDays, daysOfMonth, monthOf } from '../../days.js';
import { higherSeverity, SEVERITIES } from '../../scoring/control-row.js';
import { type Ageing, withAge } from '../../scoring/deadlines.js';
import { type FailingResource, isOpen } from '../../scoring/failure.js';
import { worstFirst } from '../worst-resources.js';
import { FailureLister, MOST_LISTED } from './failure-lister.js';
import type { AtEnd, ReviewedRisk, RiskList } from './review.js';

const OLDEST_LISTED = 10;
const CONTROLS_LISTED = 3;

/** What is left on a month's last day. A risk that covers nothing is not listed. */
export async function monthEnd(
  failing: Batches<FailingResource>,
  risks: AcceptedRisks,
  ageing: Ageing,
): Promise<Omit<AtEnd, 'unconfirmed'>> {
  const overdue = new FailureLister();
  const suppressed = new FailureLister();
  const oldest = new FailureLister(
    OLDEST_LISTED,
    (left, right) => compareText(left.failing_since, right.failing_since) || worstFirst(left, right),
  );
  const by_severity = { critical: 0, high: 0, medium: 0, low: 0, unclassified: 0 };
  const controls = new Map<string, AtEnd['overdue']['by_control'][number]>();
  const used = new Map<AcceptedRisk, ReviewedRisk>();
  for await (const rows of failing) {
    for (const row of rows.map((each) => withAge(each, ageing))) {
      const { control_id, control_title, severity } = row;
      if (row.overdue) {
        overdue.add(row);
        by_severity[severity]++;
        const control =
          controls.get(control_id) ?? copyToKeep({ control_id, control_title, severity, count: 0 });
        control.severity = higherSeverity(control.severity, severity);
        if (control.count++ === 0) controls.set(control.control_id, control);
      }
      if (row.suppressed) suppressed.add(row);
      if (isOpen(row)) oldest.add(row);
      const risk = row.accepted && risks.find(row);
      if (!risk) continue;
      const own = used.get(risk) ?? copyToKeep({ ...risk, control_id, control_title, failures: 0 });
      own.failures++;
      used.set(risk, own);
    }
  }
  const accepted = [...used.values()].sort((left, right) => compareText(left.until, right.until));
  // The next review comes too late for one that ends before it.
  const nextMonth = monthOf(addDays(daysOfMonth(monthOf(ageing.date)).last, 1));
  return {
    date: ageing.date,
    deadlines: ageing.deadlines,
    overdue: {
      ...overdue.finish(),
      by_severity,
      by_control: [...controls.values()]
        .sort(
          (left, right) =>
            SEVERITIES.indexOf(left.severity) - SEVERITIES.indexOf(right.severity) ||
            right.count - left.count,
        )
        .slice(0, CONTROLS_LISTED),
    },
    oldest: oldest.finish().worst,
    accepted_risks: riskList(accepted),
    ending_risks: riskList(accepted.filter(({ until }) => monthOf(until) <= nextMonth)),
    suppressed: suppressed.finish(),
  };
}

function riskList(risks: readonly ReviewedRisk[]): RiskList {
  const failures = risks.reduce((sum, risk) => sum + risk.failures, 0);
  return { count: risks.length, failures, first: risks.slice(0, MOST_LISTED) };
}
