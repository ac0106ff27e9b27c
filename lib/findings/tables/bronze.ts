import type { Table, TableName } from '../../engine/query-engine.js';
import type { ColumnDefinition, TableDefinition } from '../../engine/table-definition.js';
import type { Finding } from '../finding.js';

export const FORMATS = ['asff', 'ocsf'] as const;
export type Format = (typeof FORMATS)[number];

export const SCORED_PRODUCTS: readonly string[] = ['Security Hub', 'Security Hub CSPM'];
/** OCSF has no record state of its own, and says it with these statuses. */
export const ARCHIVED_STATUSES: readonly string[] = ['ARCHIVED', 'DELETED'];

/** And with this activity. */
export const CLOSE_ACTIVITY = { id: '3', name: 'CLOSE' };

export const PROCESSED_COLUMN = 'processed_at';
export const ARRIVAL_COLUMN = 'cf_processed_time';
/** The UTC day of the arrival time. Scoring skips the partitions outside its window. */
export const ARRIVAL_PARTITION = 'arrival_day';

/** What the controls table may say. For anything else, a control's findings keep their own severity. */
export const SEVERITY_LABELS: readonly string[] = ['CRITICAL', 'HIGH', 'MEDIUM', 'LOW', 'INFORMATIONAL'];
export const CONTROLS_TABLE: TableName = { database: 'reference', name: 'securityhub_controls' };
export const CONTROLS_COLUMNS: readonly ColumnDefinition[] = [
  { name: 'control_id', type: 'string' },
  { name: 'severity', type: 'string' },
  { name: 'title', type: 'string' },
  { name: 'title_ja', type: 'string' },
];

/** What a finding is about. No score depends on these, and both formats store them alike. */
export const DETAILS = ['title', 'account_name', 'resource_id', 'resource_type'] as const;
export type Detail = (typeof DETAILS)[number];

/** A JSON array. As one text, the few lists that a company has are cheap to store and to compare. */
export const REQUIREMENTS_COLUMN = 'related_requirements';

export const BRONZE_NAMES: Record<Format, string> = {
  asff: 'aws_securityhub_findings_1_0',
  ocsf: 'aws_securitylake_sh_findings_2_0',
};

/** What `ingest` writes. Tables from elsewhere may have more columns, and other types. */
const COLUMNS: Record<Format, readonly ColumnDefinition[]> = {
  asff: [
    { name: 'product_name', type: 'string' },
    { name: 'finding_id', type: 'string' },
    { name: 'updated_at', type: 'string' },
    { name: 'workflow', type: { struct: { Status: 'string' } } },
    { name: 'RecordState', type: 'string' },
    { name: 'aws_account_id', type: 'string' },
    { name: 'finding_region', type: 'string' },
    {
      name: 'compliance',
      type: {
        struct: {
          Status: 'string',
          SecurityControlId: 'string',
          AssociatedStandards: { list: { struct: { StandardsId: 'string' } } },
        },
      },
    },
    { name: 'severity', type: { struct: { Label: 'string' } } },
  ],
  ocsf: [
    { name: 'metadata', type: { struct: { product: { struct: { name: 'string' } } } } },
    { name: 'finding_info', type: { struct: { uid: 'string', modified_time_dt: 'string' } } },
    { name: 'status', type: 'string' },
    { name: 'unmapped', type: { map: 'string' } },
    { name: 'cloud', type: { struct: { account: { struct: { uid: 'string' } }, region: 'string' } } },
    {
      name: 'compliance',
      type: { struct: { status: 'string', control: 'string', standards: { list: 'string' } } },
    },
    { name: 'severity', type: 'string' },
  ],
};

/** Security Lake's own table has no arrival time. The event's time stands in, on which it is partitioned. */
export function arrivalColumnOf({ columns }: Table): string {
  return arrivalColumnAmong(columns.map(({ name }) => name.toLowerCase()));
}

export function arrivalColumnAmong(names: readonly string[]): string {
  return [ARRIVAL_COLUMN, 'time_dt'].find((name) => names.includes(name)) ?? ARRIVAL_COLUMN;
}

export function bronzeTable(company: string, format: Format): TableDefinition {
  return {
    database: company,
    name: BRONZE_NAMES[format],
    description: `Security Hub findings in ${format.toUpperCase()}, written by hubscore`,
    format: 'parquet',
    // A new column goes last, which is where tables that exist gain it.
    columns: [
      ...COLUMNS[format],
      { name: ARRIVAL_COLUMN, type: 'timestamp' },
      { name: PROCESSED_COLUMN, type: 'string' },
      ...[...DETAILS, REQUIREMENTS_COLUMN].map((name) => ({ name, type: 'string' }) as const),
    ],
    partitions: [{ name: ARRIVAL_PARTITION, values: 'days' }],
  };
}

type SharedColumn = Detail | typeof PROCESSED_COLUMN | typeof ARRIVAL_COLUMN | typeof REQUIREMENTS_COLUMN;

/** A finding in the columns of its bronze table, with an arrival time only if it has its own. */
export function bronzeRow(finding: Finding): Record<string, unknown> {
  const {
    product,
    id,
    modified,
    workflow,
    recordState,
    account,
    region,
    standards,
    control,
    result,
    severity,
  } = finding;
  const shared: Record<SharedColumn, unknown> = {
    [ARRIVAL_COLUMN]: finding.arrived,
    [PROCESSED_COLUMN]: finding.processed,
    title: finding.title,
    account_name: finding.accountName,
    resource_id: finding.resourceId,
    resource_type: finding.resourceType,
    [REQUIREMENTS_COLUMN]: finding.requirements.length > 0 ? JSON.stringify(finding.requirements) : undefined,
  };
  if (finding.format === 'asff') {
    return {
      product_name: product,
      finding_id: id,
      updated_at: modified,
      workflow: { Status: workflow },
      RecordState: recordState,
      aws_account_id: account,
      finding_region: region,
      compliance: {
        Status: result,
        SecurityControlId: control,
        AssociatedStandards: standards.map((StandardsId) => ({ StandardsId })),
      },
      severity: { Label: severity },
      ...shared,
    };
  }
  return {
    metadata: { product: { name: product } },
    finding_info: { uid: id, modified_time_dt: modified },
    status: workflow,
    unmapped: recordState === undefined ? {} : { RecordState: recordState },
    cloud: { account: { uid: account }, region },
    compliance: { status: result, control, standards },
    severity,
    ...shared,
  };
}
