import type { CompanyList } from '../companies/companies-file.js';
import type { CompanyId } from '../companies/company-id.js';
import type { Day } from '../days.js';
import type { Outcome } from '../results/reports/outcome.js';
import type { Report } from '../results/reports/report.js';
import type { ObjectStore } from '../storage/object-store.js';
import type { RunDates } from './backfill.js';
import type { MySqlServer } from './mysql/server.js';

/** Where a run delivers to, under the names of an environment's settings. A delivery without its own is off. */
export interface Destinations {
  readonly pages?: { readonly site: ObjectStore; readonly today: Day };
  readonly digests?: { readonly secretOf: (name: string) => Promise<string>; readonly pageUrl?: string };
  readonly mysql?: { readonly server: () => Promise<MySqlServer> };
  readonly events?: { readonly bus: string; readonly environment: string };
}

/** What every delivery is handed. */
export interface DeliveryCall {
  readonly run: RunDates & { readonly id: string };
  readonly store: ObjectStore;
  readonly companies: () => Promise<CompanyList>;
  readonly destinations: Destinations;
}

export interface CompanyCall extends DeliveryCall {
  readonly company: CompanyId;
  readonly outcome: () => Promise<Outcome>;
}

export interface ReportCall extends DeliveryCall {
  readonly report: Report;
}

export type Destination<Setting extends keyof Destinations> = NonNullable<Destinations[Setting]>;
