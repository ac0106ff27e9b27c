import type { CompanyList } from '../../companies/companies-file.js';
import { type Day, dayOf, systemClock } from '../../days.js';
import { serverFromUrl } from '../../delivery/mysql/server.js';
import { UsageError } from '../../errors.js';
import type { ObjectStore } from '../../storage/object-store.js';
import { changedDates } from '../../workflow/deliver.js';
import type { DeliverySteps } from '../../workflow/run-in-process.js';

export interface LocalDeliveries {
  readonly list: CompanyList;
  readonly site?: ObjectStore;
  readonly mysql?: string;
  readonly notify: boolean;
  readonly pageUrl?: string;
  readonly isBackfill: boolean;
}

/** Wires the deliveries of one date to this machine. Each loads its libraries only if it is asked for. */
export async function localDeliveries(
  { list, site, mysql, notify, pageUrl, isBackfill }: LocalDeliveries,
  store: ObjectStore,
  date: Day,
): Promise<DeliverySteps> {
  const deliveries: DeliverySteps = {};
  if (notify) {
    const { deliverDigest } = await import('../../delivery/digest/deliver.js');
    const digests = {
      store,
      companies: () => Promise.resolve(list),
      secretOf: fromEnvironment,
      pageUrl,
      isBackfill,
    };
    deliveries.digest = ({ company_id }) => deliverDigest(company_id, date, digests);
  }
  if (mysql !== undefined) {
    const { deliverToMySql } = await import('../../delivery/mysql/deliver.js');
    const server = serverFromUrl(mysql, process.env.MYSQL_PWD);
    deliveries.mysql = (outcome) =>
      deliverToMySql(store, server, outcome.company_id, changedDates(date, outcome));
  }
  if (site === undefined) return deliveries;
  const { deliverIndex, deliverPage } = await import('../../delivery/pages/deliver.js');
  const pages = { results: store, site, companies: list.companies, today: dayOf(systemClock()) };
  return {
    ...deliveries,
    page: ({ company_id }) => deliverPage(company_id, date, pages),
    index: (report) => deliverIndex(report, pages),
  };
}

/** A shell cannot set a variable with a hyphen in its name, so that may be an underscore. */
function fromEnvironment(name: string): Promise<string> {
  const variable = name.replaceAll('-', '_');
  const value = [name, variable, variable.toUpperCase()].map((each) => process.env[each]).find(Boolean);
  return value
    ? Promise.resolve(value)
    : Promise.reject(new UsageError(`the environment variable ${variable} is not set`));
}
