import pLimit from 'p-limit';
import type { CompanyId } from '../companies/company-id.js';
import type { Day } from '../days.js';
import {
  COMPANY_DELIVERIES,
  type CompanyDelivery,
  type Delivery,
  type DeliveryResult,
  type DeliveryStatus,
  failedDelivery,
  isDue,
} from '../results/reports/delivery.js';
import type { Outcome } from '../results/reports/outcome.js';

/** A page keeps the processor busy. The others mostly wait for a server. */
const AT_ONCE: Readonly<Record<CompanyDelivery, number>> = { page: 1, digest: 8, mysql: 2, event: 8 };

export type CompanySteps = Partial<Record<CompanyDelivery, (outcome: Outcome) => Promise<DeliveryStatus>>>;

/**
 * Returns a function that makes one company's deliveries, in their order. Each kind has a queue of its own, so
 * a server that hangs keeps neither the scoring nor an earlier kind waiting.
 */
export function deliveryQueues(
  steps: CompanySteps,
  onResult: (result: DeliveryResult) => void,
): (outcome: Outcome) => Promise<void> {
  const queues = COMPANY_DELIVERIES.map((delivery) => ({ delivery, inTurn: pLimit(AT_ONCE[delivery]) }));
  return async (outcome) => {
    for (const { delivery, inTurn } of queues) {
      const step = steps[delivery];
      if (step && isDue(delivery, outcome))
        onResult(await attemptDelivery(delivery, outcome.company_id, () => inTurn(step, outcome)));
    }
  };
}

/** The days whose rows a run has changed. */
export function changedDates(date: Day, outcome: Outcome): [Day, ...Day[]] {
  return [date, ...((outcome.status === 'succeeded' ? outcome.later_gaps : undefined) ?? [])];
}

/** A delivery that fails is a result like any other, and so holds back nothing. */
export function attemptDelivery(
  delivery: Delivery,
  company: CompanyId | null,
  work: () => Promise<DeliveryStatus>,
): Promise<DeliveryResult> {
  return work().then(
    (delivered) => ({ delivery, company_id: company, ...delivered }),
    (error: unknown) => failedDelivery(delivery, company, error),
  );
}
