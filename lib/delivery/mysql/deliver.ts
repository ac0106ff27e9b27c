import type { CompanyId } from '../../companies/company-id.js';
import type { Day } from '../../days.js';
import { ServiceError } from '../../errors.js';
import { CompanyResults } from '../../results/company-results.js';
import type { DeliveryStatus } from '../../results/reports/delivery.js';
import type { ObjectStore } from '../../storage/object-store.js';
import { counted } from '../../wording.js';
import { MySqlLoader } from './loader.js';
import type { MySqlServer } from './server.js';

/** Loads a day that a run has published, and the later ones whose gaps it changed, over one connection. */
export async function deliverToMySql(
  store: ObjectStore,
  server: MySqlServer,
  company: CompanyId,
  dates: readonly [Day, ...Day[]],
): Promise<DeliveryStatus> {
  const results = new CompanyResults(store, company);
  const { days } = await results.list({
    first: dates[0],
    last: dates.toSorted().at(-1),
  });
  const wanted = days.filter(({ date }) => dates.includes(date));
  if (wanted[0]?.date !== dates[0])
    throw new ServiceError(`${company} is being published again for ${dates[0]}; run that date once more`);
  const loader = await MySqlLoader.connect(server);
  let rows = 0;
  try {
    for (const day of wanted) rows += (await loader.load(await results.openChecked(day))).rows;
  } finally {
    await loader.close();
  }
  return { status: 'delivered', detail: counted(rows, 'row') };
}
