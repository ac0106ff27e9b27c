import { DescribeEventBusCommand, EventBridgeClient, PutEventsCommand } from '@aws-sdk/client-eventbridge';
import pRetry from 'p-retry';
import { AWS_CLIENT_DEFAULTS, callAws } from '../../aws.js';
import { groupBy } from '../../collections.js';
import { waitForAll } from '../../concurrency.js';
import { InputError, propertyOf } from '../../errors.js';
import { resultsToDeliver } from '../../results/company-index/handover.js';
import { DamagedDayError } from '../../results/days/damage.js';
import { readDebtNote, settle } from '../../results/debts.js';
import type { DeliveryStatus } from '../../results/reports/delivery.js';
import type { CompanyCall, Destination } from '../call.js';
import { payInOrder } from '../in-order.js';
import { eventDetail, type OwedEvent } from './event.js';

const WORTH_A_RETRY = ['InternalFailure', 'InternalException', 'ThrottlingException'];

/** For all companies that this process serves. */
const client = new EventBridgeClient(AWS_CLIENT_DEFAULTS);
let busFoundInRun: string | undefined;

/** Puts the events that are owed, oldest first. Runs that ended alike for one day share an event. */
export async function deliverEvent(
  call: CompanyCall,
  { bus, environment }: Destination<'events'>,
): Promise<DeliveryStatus> {
  const { store, run, debts } = call;
  // PutEvents to a bus that does not exist succeeds, and drops the event.
  if (busFoundInRun !== run.id)
    await callAws(`find the event bus ${bus}`, () => client.send(new DescribeEventBusCommand({ Name: bus })));
  busFoundInRun = run.id;

  const results = await resultsToDeliver(call);
  const owed = await waitForAll(
    debts.map(async (debt) => ({ ...debt, outcome: (await readDebtNote(store, debt)).outcome })),
  );
  const ids: string[] = [];
  const pay = async (alike: readonly OwedEvent[]): Promise<void> => {
    const event = alike.at(-1);
    if (event && (event.outcome !== undefined || (await results.has(event.date)))) {
      const isBackfill = alike.every((each) => each.isBackfill);
      ids.push(await putEvent(bus, await eventDetail(results, { ...event, isBackfill }, environment)));
    }
    await settle(store, alike);
  };
  const events = groupBy(owed, ({ date, outcome }) => date + (outcome?.status ?? '')).values();
  await payInOrder(events, pay, (error) => {
    if (!(error instanceof DamagedDayError || error instanceof InputError)) throw error;
  });
  return { status: 'delivered', detail: ids.join(', ') };
}

/** Returns the event's id. */
function putEvent(EventBusName: string, detail: object): Promise<string> {
  const Entries = [
    { EventBusName, Source: 'hubscore', DetailType: 'Company Outcome', Detail: JSON.stringify(detail) },
  ];
  const put = async (): Promise<string> => {
    const { FailedEntryCount, Entries: [entry] = [] } = await client.send(new PutEventsCommand({ Entries }));
    if (!FailedEntryCount) return entry?.EventId ?? '';
    // The call succeeds even if its one entry does not, and so the SDK does not try again.
    throw new Error(`${entry?.ErrorCode ?? 'Refused'}: ${entry?.ErrorMessage ?? ''}`, { cause: entry });
  };
  return callAws(`put an event on the bus ${EventBusName}`, () =>
    pRetry(put, {
      retries: 4,
      minTimeout: 100,
      randomize: true,
      shouldRetry: ({ error }) => WORTH_A_RETRY.includes(String(propertyOf(error.cause, 'ErrorCode'))),
    }),
  );
}
