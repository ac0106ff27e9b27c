import type { TableDefinition } from '../../engine/table-definition.js';
import { LOG_FORMATS } from '../formats/known-formats.js';
import { columns, type LogColumn } from '../formats/log-format.js';

export const LOGS_DATABASE = 'access_logs';
export const LOG_REPORTS_FOLDER = `${LOGS_DATABASE}/_runs/`;
export const DAY_PARTITION = 'partition_date';

export interface LogTable extends TableDefinition {
  readonly columns: readonly LogColumn[];
}

export const WEB_TABLE = logTable('web', 'CloudFront, ALB and Apache requests together', [
  ...columns(
    'string',
    'client_ip',
    'client_port',
    'method',
    'host',
    'request_uri',
    'query_string',
    'protocol',
  ),
  ...columns('int', 'status'),
]);

export const REJECTED_TABLE = logTable(
  'rejected',
  'Lines that could not be read, under the day on which they were tried',
  [...columns('string', 'file'), ...columns('bigint', 'line_number'), ...columns('string', 'reason', 'line')],
);

export const LOG_TABLES: readonly LogTable[] = [
  ...LOG_FORMATS.map((format) => logTable(format.name, format.description, format.columns)),
  WEB_TABLE,
  REJECTED_TABLE,
];

function logTable(name: string, description: string, own: readonly LogColumn[]): LogTable {
  return {
    database: LOGS_DATABASE,
    name,
    description,
    format: 'parquet',
    existsWhenEmpty: true,
    columns: [
      ...columns('string', 'resource_type', 'resource_name'),
      ...columns('timestamp', 'timestamp'),
      ...own,
    ],
    partitions: [{ name: DAY_PARTITION, values: 'days' }],
  };
}
