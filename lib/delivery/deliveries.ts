import { UsageError } from '../errors.js';
import type { DeliveryStatus } from '../results/reports/delivery.js';
import type { Outcome } from '../results/reports/outcome.js';
import type { DeliveryCall, Destination, Destinations } from './call.js';

/**
 * Every delivery, in the order in which they are made: a digest links to the page, and the event says that all is
 * there. The laptop and the state machine both run this table.
 *
 * `due` is once a company is `published`, once it has any `outcome`, or at the run's `end`, and rows keep that order.
 * `showsGaps` is for one that keeps each day, and so is owed again when a day gains a gap.
 * `isFinal` is for one that reaches a customer and cannot be corrected, and so waits for a withdrawal to finish.
 * `isMessage` is for one that needs so little of a day that the run hands it over.
 * `atOnce` is for a laptop, where a page keeps the processor busy and the others mostly wait for a server.
 */
export const DELIVERIES = [
  {
    name: 'page',
    due: 'published',
    atOnce: 1,
    ...madeBy('pages', async () => (await import('./pages/deliver.js')).deliverPage),
  },
  {
    name: 'digest',
    due: 'published',
    isFinal: true,
    isMessage: true,
    atOnce: 8,
    ...madeBy('digests', async () => (await import('./digest/deliver.js')).deliverDigest),
  },
  {
    name: 'mysql',
    due: 'published',
    showsGaps: true,
    atOnce: 2,
    ...madeBy('mysql', async () => (await import('./mysql/deliver.js')).deliverToMySql),
  },
  {
    name: 'event',
    due: 'outcome',
    isMessage: true,
    atOnce: 8,
    ...madeBy('events', async () => (await import('./events/deliver.js')).deliverEvent),
  },
  {
    name: 'index',
    due: 'end',
    ...madeBy('pages', async () => (await import('./pages/deliver.js')).deliverIndex),
  },
] as const;

export type Delivery = (typeof DELIVERIES)[number];
export type EndDelivery = Extract<Delivery, { due: 'end' }>;
export type CompanyDelivery = Exclude<Delivery, EndDelivery>;

/** The deliveries that an environment's settings, or a run's destinations, turn on. */
export function deliveriesOf(settings: Partial<Record<keyof Destinations, unknown>>): Delivery[] {
  return DELIVERIES.filter(({ setting }) => Boolean(settings[setting]));
}

export function takesHandover(names: readonly string[]): boolean {
  return DELIVERIES.some((delivery) => 'isMessage' in delivery && names.includes(delivery.name));
}

/** Whether this outcome makes the delivery owed. Earlier runs may have left it owed in any case. */
export function isDue({ due }: Delivery, { status }: Outcome): boolean {
  return due === 'outcome' || (due === 'published' && status === 'succeeded');
}

/** A delivery's code, with its libraries, is loaded only when it is made. */
function madeBy<Setting extends keyof Destinations, Call extends DeliveryCall>(
  setting: Setting,
  load: () => Promise<(call: Call, destination: Destination<Setting>) => Promise<DeliveryStatus>>,
): { setting: Setting; make: (call: Call) => Promise<DeliveryStatus> } {
  const make = async (call: Call): Promise<DeliveryStatus> => {
    const destination = call.destinations[setting];
    if (destination === undefined) throw new UsageError(`The setting ${setting} is off`);
    return (await load())(call, destination);
  };
  return { setting, make };
}
