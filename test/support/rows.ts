import { stringify } from 'csv-stringify/sync';
import type { Json } from './aws/synth.js';

export interface Flattening {
  /** Between the words of a path. */
  joint?: string;
  /** A list as JSON text, as a column for each item, or as one column with a line for each. */
  lists?: 'json' | 'indexed' | 'lines';
}

/** A record as a row, as a tool flattens it. */
export function flattened(record: Json, { joint = '.', lists = 'json' }: Flattening = {}) {
  const row: Record<string, unknown> = {};
  const add = (path: string, value: Json): void => {
    if (value === null || value === undefined || typeof value !== 'object')
      row[path] = row[path] === undefined ? value : `${row[path]}\n${value}`;
    else if (!Array.isArray(value)) for (const key in value) add(path ? path + joint + key : key, value[key]);
    else if (lists === 'json') row[path] = JSON.stringify(value);
    else value.forEach((item, index) => add(lists === 'lines' ? `${path}{}` : path + joint + index, item));
  };
  add('', record);
  return row;
}

export const csvOf = (rows: Record<string, unknown>[], options = {}) =>
  stringify(rows, { header: true, columns: [...new Set(rows.flatMap(Object.keys))], ...options });

/** As Sentinel's table AWSSecurityHubFindings has an ASFF finding. It has no column for the workflow status. */
export const sentinelRow = (asff: Json) => ({
  AwsRegion: asff.Region,
  AwsAccountId: asff.AwsAccountId,
  ComplianceStatus: asff.Compliance.Status,
  ComplianceSecurityControlId: asff.Compliance.SecurityControlId,
  ComplianceAssociatedStandards: JSON.stringify(asff.Compliance.AssociatedStandards),
  ComplianceRelatedRequirements: JSON.stringify(asff.Compliance.RelatedRequirements),
  AwsSecurityFindingId: asff.Id,
  AwsSecurityFindingTitle: asff.Title,
  'AwsSecurityFindingUpdatedAt [UTC]': asff.UpdatedAt,
  AwsSecurityFindingProcessedAt: asff.ProcessedAt,
  AwsSecurityFindingProductArn: asff.ProductArn,
  AwsSecurityFindingSeverity: JSON.stringify(asff.Severity),
  Resources: JSON.stringify(asff.Resources),
  RecordState: asff.RecordState,
  WorkflowState: 'NEW',
  RawData: JSON.stringify({ findings: [asff] }),
});
