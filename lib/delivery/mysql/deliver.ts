import { ServiceError } from '../../errors.js';
import { CompanyResults } from '../../results/company-results.js';
import type { DeliveryStatus } from '../../results/reports/delivery.js';
import { counted } from '../../wording.js';
import type { CompanyCall, Destination } from '../call.js';
import { MySqlLoader } from './loader.js';

/** Loads a day that a run has published, and the later ones whose gaps it changed, over one connection. */
export async function deliverToMySql(
  { store, company, run, outcome }: CompanyCall,
  { server }: Destination<'mysql'>,
): Promise<DeliveryStatus> {
  const ended = await outcome();
  const dates = [run.date, ...((ended.status === 'succeeded' ? ended.later_gaps : undefined) ?? [])];
  const results = new CompanyResults(store, company);
  const { days } = await results.list({ first: run.date, last: dates.toSorted().at(-1) });
  const wanted = days.filter(({ date }) => dates.includes(date));
  if (wanted[0]?.date !== run.date)
    throw new ServiceError(`${company} is being published again for ${run.date}; run that date once more`);
  const loader = await MySqlLoader.connect(await server());
  let rows = 0;
  try {
    for (const day of wanted) rows += (await loader.load(await results.openChecked(day))).rows;
  } finally {
    await loader.close();
  }
  return { status: 'delivered', detail: counted(rows, 'row') };
}
