import { DescribeEventBusCommand, EventBridgeClient, PutEventsCommand } from '@aws-sdk/client-eventbridge';
import { AWS_CLIENT_DEFAULTS, callAws } from '../../aws.js';
import type { DeliveryStatus } from '../../results/reports/delivery.js';
import type { CompanyCall, Destination } from '../call.js';
import { eventDetail } from './event.js';

/** For all companies that this process serves. */
const client = new EventBridgeClient(AWS_CLIENT_DEFAULTS);
let busFoundInRun: string | undefined;

export async function deliverEvent(
  call: CompanyCall,
  { bus, environment }: Destination<'events'>,
): Promise<DeliveryStatus> {
  // PutEvents to a bus that does not exist succeeds, and drops the event.
  if (busFoundInRun !== call.run.id)
    await callAws(`find the event bus ${bus}`, () => client.send(new DescribeEventBusCommand({ Name: bus })));
  busFoundInRun = call.run.id;
  const Detail = JSON.stringify(await eventDetail(call, environment));
  const Entries = [{ EventBusName: bus, Source: 'hubscore', DetailType: 'Company Outcome', Detail }];
  return callAws(`put an event on the bus ${bus}`, async () => {
    const { FailedEntryCount, Entries: [result] = [] } = await client.send(new PutEventsCommand({ Entries }));
    // The call succeeds even if its one entry does not.
    if (FailedEntryCount) throw new Error(`${result?.ErrorCode ?? 'Refused'}: ${result?.ErrorMessage ?? ''}`);
    return { status: 'delivered', detail: result?.EventId ?? '' };
  });
}
