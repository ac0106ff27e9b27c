import { gzipSync } from 'node:zlib';
import type { Warehouse } from '../../lib/engine/catalog.js';
import { allRows } from '../../lib/engine/query-engine.js';
import { CompanyResults } from '../../lib/results/company-results.js';
import type { PublishedDay } from '../../lib/results/days/published-day.js';
import { recordKey } from '../../lib/results/days/record.js';
import type { ObjectStore } from '../../lib/storage/object-store.js';
import type { Job } from '../../lib/workflow/job.js';
import { scoreCompany } from '../../lib/workflow/score-company.js';
import { folder, keysOf, readText } from './files.js';
import { COMPANY, DATE, finding, type TestFinding } from './findings.js';
import { type Controls, JOB, localEngine, writeBronze, writeControls } from './lake.js';

/** Publishes these findings as a company's result for a day. */
export async function publishDay(
  store: ObjectStore,
  date: string,
  given: Partial<TestFinding>[],
  options: Partial<Job> & { company?: string; warehouse?: Warehouse; controls?: Controls } = {},
) {
  const { company = COMPANY, warehouse, controls, ...job } = options;
  const lake = folder();
  const arrived = new Date(Date.parse(date) - 1000).toISOString();
  await writeBronze(
    lake,
    company,
    given.map((each) => finding({ ...each, arrived })),
  );
  if (controls) await writeControls(lake, controls);
  return scoreCompany(
    company,
    { ...JOB, ...job, date },
    { engine: await localEngine(lake), store, warehouse },
  );
}

/** Leaves a day's record as the first release wrote it, with no list of parts and only its three tables. */
export async function asFirstRelease(store: ObjectStore, date: string, company = COMPANY) {
  const key = recordKey({ company, date, layout: 'company' });
  await store.write(key, JSON.stringify({ version: 1, rules: JSON.parse(await readText(store, key)).rules }));
  for (const table of ['company_summary', 'failing_resources'])
    await store.remove(await keysOf(store, `${company}/aws/${table}/${date}/`));
}

export const partKey = (table: string, date = DATE, company = COMPANY) =>
  `${company}/aws/${table}/${date}/part-00000.csv.gz`;

export async function editPart(store: ObjectStore, key: string, edit: (text: string) => string) {
  await store.write(key, gzipSync(edit(await readText(store, key))));
}

export const resultsIn = (store: ObjectStore, company = COMPANY) => new CompanyResults(store, company);

export const controlRowsOf = (day: PublishedDay) => allRows(day.readControls());
