import type { CompanyId } from '../companies/company-id.js';
import {
  COMPANY_DELIVERIES,
  type Delivery,
  type DeliveryResult,
  failedDelivery,
  isDue,
} from '../results/reports/delivery.js';
import { failMissingOutcomes, NOT_RECORDED, type Outcome } from '../results/reports/outcome.js';
import { type Report, reportSchema } from '../results/reports/report.js';
import { windowOf } from '../scoring/window.js';
import type { Job } from './job.js';

/** What a run set out to do. */
export interface Plan {
  readonly runId: string;
  readonly job: Job;
  readonly companies: readonly CompanyId[];
  readonly deliveries: readonly Delivery[];
  readonly warnings: readonly string[];
}

/** Goes by the plan, so that neither a company nor a delivery that left no result can vanish. */
export function buildReport(
  plan: Plan,
  outcomes: readonly Outcome[],
  delivered: readonly DeliveryResult[] = [],
): Report {
  const { runId, job, companies, deliveries, warnings } = plan;
  const all = failMissingOutcomes(companies, outcomes);
  const withStatus = (wanted: Outcome['status']): Outcome[] => all.filter(({ status }) => status === wanted);
  const { start, end } = windowOf(job);
  return reportSchema.parse({
    version: 1,
    run_id: runId,
    date: job.date,
    rules: job.rules,
    window: { start: start.toISOString(), end: end.toISOString() },
    warnings,
    succeeded: withStatus('succeeded'),
    skipped: withStatus('skipped'),
    failed: withStatus('failed'),
    ...(deliveries.length > 0 && { deliveries: everyDelivery(deliveries, all, delivered) }),
  });
}

function everyDelivery(
  planned: readonly Delivery[],
  outcomes: readonly Outcome[],
  results: readonly DeliveryResult[],
): DeliveryResult[] {
  const found = new Map(results.map((result) => [`${result.delivery} ${result.company_id ?? ''}`, result]));
  const resultOf = (delivery: Delivery, company: CompanyId | null): DeliveryResult =>
    found.get(`${delivery} ${company ?? ''}`) ?? failedDelivery(delivery, company, NOT_RECORDED);
  const own = COMPANY_DELIVERIES.filter((delivery) => planned.includes(delivery));
  return [
    ...outcomes.flatMap((outcome) =>
      own
        .filter((delivery) => isDue(delivery, outcome))
        .map((delivery) => resultOf(delivery, outcome.company_id)),
    ),
    ...(planned.includes('index') ? [resultOf('index', null)] : []),
  ];
}
