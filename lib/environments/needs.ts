import { deliveriesOf } from '../delivery/deliveries.js';
import type { Needs } from '../upkeep/check/quotas.js';
import type { Environment } from './config.js';
import type { Memory } from './memory.js';

/** What an environment asks of its account's quotas, under the names of its settings. */
export function needsOf(environment: Environment): Needs {
  const { memory, concurrency, fetch, fetchConcurrency, landing, accessLogs, mysql, portal } = environment;
  const functions: (keyof Memory)[] = ['discover', 'score', 'recordFailure', 'collect'];
  functions.push(...deliveriesOf(environment).map(({ name }) => name));
  if (portal) functions.push('portal');
  if (fetch) functions.push('planFetch', 'fetch', 'reportFetch');
  if (landing) functions.push('ingest');
  if (accessLogs) functions.push('findLogs', 'convertLogs', 'reportLogs');
  return {
    memory: Object.fromEntries(functions.map((name) => [name, memory[name]])),
    functionsAtOnce: {
      concurrency,
      ...(fetch && { fetchConcurrency }),
      ...(accessLogs && { 'accessLogs.concurrency': accessLogs.concurrency }),
    },
    reserved: mysql?.connections ?? 0,
    queriesAtOnce: concurrency,
  };
}
