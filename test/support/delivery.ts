import { NO_COMPANIES } from '../../lib/companies/companies-file.js';
import type { CompanyCall } from '../../lib/delivery/call.js';
import type { Outcome } from '../../lib/results/reports/outcome.js';
import type { ObjectStore } from '../../lib/storage/object-store.js';
import { COMPANY, DATE } from './findings.js';

/** What a company's deliveries are handed after a run on a laptop has published it. */
export const companyCall = (store: ObjectStore, more: Partial<CompanyCall> = {}): CompanyCall => ({
  run: { id: 'run', date: DATE },
  store,
  company: COMPANY,
  outcome: async () => ({ status: 'succeeded', company_id: COMPANY }) as Outcome,
  companies: async () => NO_COMPANIES,
  destinations: {},
  ...more,
});
