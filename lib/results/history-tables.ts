import type { CompanyId } from '../companies/company-id.js';
import type { TableDefinition } from '../engine/table-definition.js';
import { daysPrefix, type Layout } from './layout.js';
import { fileColumns, OUTPUT_TABLES, type OutputTable } from './tables.js';

export const HISTORY_DATABASE = 'hubscore';

export interface HistoryTable extends TableDefinition {
  /** The table's root, under the output location. */
  readonly folder: string;
}

export function historyName(table: OutputTable): string {
  return `${table}_history`;
}

/**
 * Tables over the published files of every company and day. Their columns are text, the only type that
 * the CSV reader gives for every cell. Without `companies`, Athena needs each query to name the ones it wants.
 */
export function historyTables(
  layout: Layout,
  database: string,
  companies?: readonly CompanyId[],
): HistoryTable[] {
  return OUTPUT_TABLES.map((table) => {
    const folder = layout === 'hive' ? `${table}/` : '';
    return {
      database,
      name: historyName(table),
      description: `全企業・全日付の履歴 / ${table} for every company and day, written by hubscore`,
      format: 'csv',
      columns: fileColumns(table, layout).map(({ name, comment }) => ({
        // A column cannot share its name with a partition key.
        name: name === 'company_id' ? 'company_id_in_file' : name,
        type: 'string',
        comment,
      })),
      partitions: [
        { name: 'company_id', values: companies ?? 'any' },
        { name: 'job_date', values: 'days' },
      ],
      folder,
      partitionPath: daysPrefix(table, '${company_id}', layout).slice(folder.length) + '${job_date}/',
    };
  });
}
