import type { Warehouse } from '../../lib/engine/catalog.js';
import type { ObjectStore } from '../../lib/storage/object-store.js';
import type { Job } from '../../lib/workflow/job.js';
import { scoreCompany } from '../../lib/workflow/score-company.js';
import { folder } from './files.js';
import { COMPANY, finding, type TestFinding } from './findings.js';
import { JOB, localEngine, writeBronze } from './lake.js';

/** Publishes these findings as a company's result for a day. */
export async function publishDay(
  store: ObjectStore,
  date: string,
  given: Partial<TestFinding>[],
  options: Partial<Job> & { company?: string; warehouse?: Warehouse } = {},
) {
  const { company = COMPANY, warehouse, ...job } = options;
  const lake = folder();
  const arrived = new Date(Date.parse(date) - 1000).toISOString();
  await writeBronze(
    lake,
    company,
    given.map((each) => finding({ ...each, arrived })),
  );
  return scoreCompany(
    company,
    { ...JOB, ...job, date },
    { engine: await localEngine(lake), store, warehouse },
  );
}
