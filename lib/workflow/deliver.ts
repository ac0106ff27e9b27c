import pLimit from 'p-limit';
import type { CompanyId } from '../companies/company-id.js';
import type { DeliveryCall, ReportCall } from '../delivery/call.js';
import { deliveriesOf, type Delivery } from '../delivery/deliveries.js';
import { payAtEnd, payCompany } from '../delivery/pay.js';
import { type DeliveryResult, type DeliveryStatus, failedDelivery } from '../results/reports/delivery.js';
import type { Outcome } from '../results/reports/outcome.js';

/**
 * Returns a function that makes one company's deliveries, in their order. Each kind has a queue of its own, so
 * a server that hangs keeps neither the scoring nor an earlier kind waiting.
 */
export function deliveryQueues(
  call: DeliveryCall,
  onResult: (result: DeliveryResult) => void,
): (outcome: Outcome) => Promise<void> {
  const queues = deliveriesOf(call.destinations)
    .filter((delivery) => delivery.due !== 'end')
    .map((delivery) => ({ delivery, inTurn: pLimit(delivery.atOnce) }));
  return async (outcome) => {
    for (const { delivery, inTurn } of queues) {
      const made = inTurn(payCompany, delivery, { ...call, company: outcome.company_id }, () =>
        Promise.resolve(outcome),
      );
      for (const result of await resultsOf(delivery, outcome.company_id, made)) onResult(result);
    }
  };
}

export async function deliverAtEnd(call: ReportCall): Promise<DeliveryResult[]> {
  const results: DeliveryResult[] = [];
  for (const delivery of deliveriesOf(call.destinations))
    if (delivery.due === 'end') results.push(...(await resultsOf(delivery, null, payAtEnd(delivery, call))));
  return results;
}

/** None if nothing was owed. A delivery that fails is a result like any other, and so holds back nothing. */
function resultsOf(
  { name }: Delivery,
  company: CompanyId | null,
  made: Promise<DeliveryStatus | undefined>,
): Promise<DeliveryResult[]> {
  return made.then(
    (status) => (status ? [{ delivery: name, company_id: company, ...status }] : []),
    (error: unknown) => [failedDelivery(name, company, error)],
  );
}
