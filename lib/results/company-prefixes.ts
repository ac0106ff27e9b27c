import type { CompanyId } from '../companies/company-id.js';
import { tableFolder } from '../engine/catalog.js';
import { INDEX_FOLDER } from './company-index/index-files.js';
import { RECORDS_FOLDER } from './days/record.js';
import { debtsFolder } from './debts.js';
import { DIGESTS_FOLDER } from './digest-record.js';
import { daysPrefix, layoutSchema } from './layout.js';
import { LATEST_TABLE_NAMES, TABLES_PREFIX } from './summary-tables.js';
import { STORED_TABLES } from './tables.js';

export const WITHDRAWALS_FOLDER = '_withdrawals/';

/** Where the results hold what is one company's alone, but for its locks. */
export function companyPrefixes(company: CompanyId): string[] {
  return [
    ...layoutSchema.options.flatMap((layout) =>
      STORED_TABLES.map((table) => daysPrefix(table, company, layout).replace(/date=$/, '')),
    ),
    ...Object.values(LATEST_TABLE_NAMES).map(
      (name) => TABLES_PREFIX + tableFolder({ database: company, name }),
    ),
    debtsFolder(company),
    ...[INDEX_FOLDER, DIGESTS_FOLDER, WITHDRAWALS_FOLDER, RECORDS_FOLDER].map(
      (folder) => `${folder}${company}/`,
    ),
  ];
}
