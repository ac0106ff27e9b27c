import { gzipSync } from 'node:zlib';
import type { CompanyAccounts } from '../../lib/companies/accounts.js';
import { EXCEPTIONS_HEADER, readExceptionsFile } from '../../lib/companies/exceptions-file.js';
import { addDays } from '../../lib/days.js';
import type { Warehouse } from '../../lib/engine/catalog.js';
import { allRows } from '../../lib/engine/query-engine.js';
import type { CaveatKind } from '../../lib/findings/caveats.js';
import { CompanyResults } from '../../lib/results/company-results.js';
import type { PublishedDay } from '../../lib/results/days/published-day.js';
import { recordKey } from '../../lib/results/days/record.js';
import { readCsv } from '../../lib/storage/content/csv-reading.js';
import { gunzip } from '../../lib/storage/content/streams.js';
import type { ObjectStore } from '../../lib/storage/object-store.js';
import type { Exceptions } from '../../lib/workflow/day-risks.js';
import type { Job } from '../../lib/workflow/job.js';
import type { Debtor } from '../../lib/workflow/owing.js';
import { scoreCompany } from '../../lib/workflow/score-company.js';
import { folder, folderStore, keysOf, memoryFile, readText } from './files.js';
import { COMPANY, DATE, finding, type TestFinding } from './findings.js';
import { type Controls, JOB, localEngine, writeBronze, writeControls } from './lake.js';

/** Publishes these findings as a company's result for a day. */
export async function publishDay(
  store: ObjectStore,
  date: string,
  given: Partial<TestFinding>[],
  options: Partial<Job> & {
    company?: string;
    warehouse?: Warehouse;
    controls?: Controls;
    debtor?: Debtor;
    accounts?: CompanyAccounts;
    exceptions?: Exceptions;
  } = {},
) {
  const { company = COMPANY, warehouse, controls, debtor, accounts, exceptions, ...job } = options;
  const lake = folder();
  const arrived = new Date(Date.parse(date) - 1000).toISOString();
  await writeBronze(
    lake,
    company,
    given.map((each) => finding({ modified: arrived, ...each, arrived })),
  );
  if (controls) await writeControls(lake, controls);
  return scoreCompany(
    company,
    { ...JOB, ...job, date },
    {
      engine: await localEngine(lake),
      store,
      warehouse,
      accountsOf: accounts && (() => accounts),
      exceptions,
    },
    debtor,
  );
}

/** An exceptions file of the usual company. A row is its control, account, resource and the offset of its last day. */
export const exceptionsText = (...rows: (readonly [string, string, string, number])[]) =>
  [
    EXCEPTIONS_HEADER,
    ...rows.map(([control, account, resource, last]) => [
      COMPANY,
      control,
      account,
      resource,
      dayAt(last),
      'On purpose',
      'The CISO',
    ]),
  ].join('\n');

export const accepting = async (...rows: Parameters<typeof exceptionsText>): Promise<Exceptions> => ({
  list: await readExceptionsFile(memoryFile(exceptionsText(...rows), 'e.csv')),
});

export const dayAt = (offset: number) => addDays(DATE, offset);

export const failing = (resource: string, rest: Partial<TestFinding> = {}) => ({
  resource,
  type: 'Bucket',
  result: 'FAILED',
  ...rest,
});

/** Each day's findings, by its offset from `DATE`. */
export type Days = Record<number, Partial<TestFinding>[]>;

export async function publishDays(days: Days, store: ObjectStore = folderStore(), job: Partial<Job> = {}) {
  for (const [offset, given] of Object.entries(days))
    await publishDay(store, dayAt(Number(offset)), given, job);
  return store;
}

export const changeRowsOf = async (store: ObjectStore, date: string) =>
  allRows(readCsv(gunzip(store.read(partKey('failure_changes', date)), ''), ''));

/** Leaves a day as the second release wrote it, with failing resources but no changes. */
export async function asSecondRelease(store: ObjectStore, date: string) {
  const key = recordKey({ company: COMPANY, date, layout: 'company' });
  const dropped = ['failure_changes', '_remembered_failures', 'follows', 'follows_sha256', 'has_former_ids'];
  const record = JSON.parse(await readText(store, key));
  await store.write(
    key,
    JSON.stringify(record, (name, value) => (dropped.includes(name) ? undefined : value)),
  );
  for (const table of dropped) await store.remove(await keysOf(store, `${COMPANY}/aws/${table}/${date}/`));
}

/** Leaves a day's record as the first release wrote it, with no list of parts and only its three tables. */
export async function asFirstRelease(store: ObjectStore, date: string, company = COMPANY) {
  const key = recordKey({ company, date, layout: 'company' });
  await store.write(key, JSON.stringify({ version: 1, rules: JSON.parse(await readText(store, key)).rules }));
  for (const table of ['company_summary', 'failing_resources', 'failure_changes', '_remembered_failures'])
    await store.remove(await keysOf(store, `${company}/aws/${table}/${date}/`));
}

export async function addCaveat(store: ObjectStore, kind: CaveatKind) {
  const key = recordKey({ company: COMPANY, date: DATE, layout: 'company' });
  const record = JSON.parse(await readText(store, key));
  await store.write(key, JSON.stringify({ ...record, caveats: [...record.caveats, { kind, names: [] }] }));
}

export const partKey = (table: string, date = DATE, company = COMPANY) =>
  `${company}/aws/${table}/${date}/part-00000.csv.gz`;

export async function editPart(store: ObjectStore, key: string, edit: (text: string) => string) {
  await store.write(key, gzipSync(edit(await readText(store, key))));
}

export const resultsIn = (store: ObjectStore, company = COMPANY) => new CompanyResults(store, company);

export const controlRowsOf = (day: PublishedDay) => allRows(day.readControls());
