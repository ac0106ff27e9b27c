import pLimit from 'p-limit';
import type { CompanyId } from '../companies/company-id.js';
import type { DeliveryCall, ReportCall } from '../delivery/call.js';
import { deliveriesOf, type Delivery, isDue } from '../delivery/deliveries.js';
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
    const own = { ...call, company: outcome.company_id, outcome: () => Promise.resolve(outcome) };
    for (const { delivery, inTurn } of queues)
      if (isDue(delivery, outcome))
        onResult(await resultOf(delivery, own.company, inTurn(delivery.make, own)));
  };
}

export async function deliverAtEnd(call: ReportCall): Promise<DeliveryResult[]> {
  const results: DeliveryResult[] = [];
  for (const delivery of deliveriesOf(call.destinations))
    if (delivery.due === 'end') results.push(await resultOf(delivery, null, delivery.make(call)));
  return results;
}

/** A delivery that fails is a result like any other, and so holds back nothing. */
function resultOf(
  { name }: Delivery,
  company: CompanyId | null,
  made: Promise<DeliveryStatus>,
): Promise<DeliveryResult> {
  return made.then(
    (status) => ({ delivery: name, company_id: company, ...status }),
    (error: unknown) => failedDelivery(name, company, error),
  );
}
