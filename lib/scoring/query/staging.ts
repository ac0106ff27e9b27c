import type { Dialect } from '../../engine/dialect.js';
import { FieldReader } from '../../engine/field-reader.js';
import type { Table } from '../../engine/query-engine.js';
import { literal, literals, timestampLiteral } from '../../engine/sql.js';
import {
  ARCHIVED_STATUSES,
  arrivalColumnOf,
  CLOSE_ACTIVITY,
  type Detail,
  DETAILS,
  type Format,
  PROCESSED_COLUMN,
  REQUIREMENTS_COLUMN,
  SCORED_PRODUCTS,
} from '../../findings/tables/bronze.js';
import type { RuleSet } from '../rules.js';
import type { BronzeSource } from '../source-tables.js';
import type { Window } from '../window.js';

/** Where a format keeps what scoring needs. */
interface Fields {
  /** Between versions of a finding with one modified time, the higher rank wins. */
  readonly rank: number;
  readonly product: string;
  readonly id: string;
  readonly modified: string;
  readonly processed: readonly string[];
  readonly workflow: string;
  readonly account: string;
  readonly region: string;
  readonly standards: readonly [list: string, field?: string];
  readonly control: string;
  readonly result: string;
  readonly severity: string;
  archived(read: FieldReader): string;
}

const FIELDS: Record<Format, Fields> = {
  asff: {
    rank: 2,
    product: 'product_name',
    id: 'finding_id',
    modified: 'updated_at',
    processed: [PROCESSED_COLUMN, 'ProcessedAt'],
    workflow: 'workflow.Status',
    account: 'aws_account_id',
    region: 'finding_region',
    standards: ['compliance.AssociatedStandards', 'StandardsId'],
    control: 'compliance.SecurityControlId',
    result: 'compliance.Status',
    severity: 'severity.Label',
    archived: (read) => `upper(${read.text('RecordState')}) = 'ARCHIVED'`,
  },
  ocsf: {
    rank: 1,
    product: 'metadata.product.name',
    id: 'finding_info.uid',
    modified: 'finding_info.modified_time_dt',
    processed: [PROCESSED_COLUMN, 'metadata.processed_time_dt'],
    workflow: 'status',
    account: 'cloud.account.uid',
    region: 'cloud.region',
    standards: ['compliance.standards'],
    control: 'compliance.control',
    result: 'compliance.status',
    severity: 'severity',
    archived: (read) =>
      [
        `upper(${read.property('unmapped', 'RecordState')}) = 'ARCHIVED'`,
        `upper(${read.text('status')}) IN (${literals(ARCHIVED_STATUSES)})`,
        `${read.text('activity_id')} = ${literal(CLOSE_ACTIVITY.id)}`,
        `upper(${read.text('activity_name')}) = ${literal(CLOSE_ACTIVITY.name)}`,
      ].join(' OR '),
  },
};

/** Bronze from elsewhere may have a detail under any of these names, whichever its format. */
const DETAIL_PATHS: Record<Detail, readonly string[]> = {
  title: ['title', 'finding_info.title'],
  account_name: ['account_name', 'aws_account_name', 'AwsAccountName', 'cloud.account.name'],
  resource_id: ['resource_id', 'Resources[0].Id', 'resource.uid', 'resources[0].uid_alt', 'resources[0].uid'],
  resource_type: ['resource_type', 'Resources[0].Type', 'resource.type', 'resources[0].type'],
};

const REQUIREMENTS_PATHS = [
  REQUIREMENTS_COLUMN,
  'compliance.RelatedRequirements',
  'compliance.requirements',
  'compliance.related_requirements',
  'RelatedRequirements',
  'requirements',
];

export interface Selection {
  readonly rules: RuleSet;
  /** Without a window, every row counts. */
  readonly window?: Window;
  /** Whether to list the failing resources. If not, no title, name or resource is read. */
  readonly resources: boolean;
}

/** Selects a table's Security Hub rows in the window, under names and types that both formats share. */
export function stageBronze(source: BronzeSource, dialect: Dialect, selection: Selection): string {
  const { format, table } = source;
  const { rules, resources } = selection;
  const field = FIELDS[format];
  const read = new FieldReader(table, format, dialect);
  const arrivalColumn = arrivalColumnOf(table);
  // Without one of these every row would drop out or fail to pass, and that would look like a result.
  read.require([
    field.product,
    arrivalColumn,
    field.id,
    field.account,
    field.region,
    field.control,
    field.result,
  ]);
  const arrival = read.time(arrivalColumn);
  const standards =
    rules.countUnder === 'firstStandard'
      ? read.firstText(...field.standards)
      : read.allTexts(...field.standards);
  const details = resources
    ? DETAILS.map((name) => `,\n    ${read.anyText(DETAIL_PATHS[name])} AS ${name}`)
    : [];
  return `
  SELECT
    ${read.text(field.id)} AS finding_id,
    ${dialect.timeOrder(read.time(field.modified))} AS modified_at,
    ${field.rank} AS format_rank,
    ${dialect.timeOrder(arrival)} AS arrived_at,
    ${dialect.timeOrder(read.firstTime(field.processed))} AS processed_at,
    ${field.archived(read)} AS is_archived,
    ${read.text(field.workflow)} AS workflow,
    ${read.text(field.result)} AS result,
    ${read.text(field.severity)} AS severity,
    ${read.text(field.account)} AS account_id,
    ${read.text(field.region)} AS region_id,
    ${read.text(field.control)} AS control_id,
    ${standards} AS standards,
    ${read.anyList(REQUIREMENTS_PATHS)} AS requirements${details.join('')}${rowsOf(source, read, selection)}`;
}

/** Selects what the same rows say of their controls. */
export function stageDescriptions(source: BronzeSource, dialect: Dialect, selection: Selection): string {
  const field = FIELDS[source.format];
  const read = new FieldReader(source.table, source.format, dialect);
  return `
  SELECT
    ${read.text(field.account)} AS account_id,
    ${read.text(field.control)} AS control_id,
    ${read.anyList(REQUIREMENTS_PATHS)} AS requirements,
    ${selection.resources ? read.anyText(DETAIL_PATHS.title) : "''"} AS title${rowsOf(source, read, selection)}`;
}

function rowsOf({ format, table }: BronzeSource, read: FieldReader, { window }: Selection): string {
  const arrival = read.time(arrivalColumnOf(table));
  return `
  FROM ${table.relation} AS ${format}
  WHERE ${read.text(FIELDS[format].product)} IN (${literals(SCORED_PRODUCTS)})
    ${window ? `AND ${arrival} >= ${timestampLiteral(window.start)} AND ${arrival} < ${timestampLiteral(window.end)}` : ''}`;
}

/** Selects the controls table's columns, or no rows if there is no such table. */
export function stageControls(table: Table | undefined, dialect: Dialect): string {
  if (table === undefined)
    return "SELECT '' AS control_id, '' AS severity, '' AS title, '' AS title_ja WHERE false";
  const read = new FieldReader(table, 'listed', dialect);
  read.require(['control_id', 'severity']);
  return `
  SELECT
    ${dialect.trim(read.text('control_id'))} AS control_id,
    ${dialect.trim(read.text('severity'))} AS severity,
    ${dialect.trim(read.anyText(['title', 'control_title']))} AS title,
    ${dialect.trim(read.anyText(['title_ja']))} AS title_ja
  FROM ${table.relation} AS listed`;
}
