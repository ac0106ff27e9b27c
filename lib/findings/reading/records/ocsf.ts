import { z } from 'zod';
import type { Finding } from '../../finding.js';
import { CLOSE_ACTIVITY, SCORED_PRODUCTS } from '../../tables/bronze.js';
import {
  arrivalField,
  detailField,
  detailsField,
  fields,
  firstOf,
  listOf,
  propertyInAnyCase,
  record,
  textField,
  timeField,
} from './fields.js';

const SECURITY_FINDING_CLASS = '2001';

/** OCSF requires each of these as a number, and leaves its name optional. */
function nameOfId(...names: readonly string[]): z.ZodType<string | undefined> {
  return detailField.transform((id) => names[Number(id) - 1]).optional();
}

const resourceSchema = fields({ uid: detailField, uid_alt: detailField, type: detailField });

const SHAPE = {
  metadata: fields({
    product: fields({ name: textField }),
    processed_time_dt: timeField,
    processed_time: timeField,
  }),
  activity_id: detailField,
  activity_name: textField,
  finding_info: fields({
    uid: textField,
    title: detailField,
    modified_time_dt: timeField,
    modified_time: timeField,
  }),
  status: textField,
  status_id: nameOfId('New', 'In Progress', 'Suppressed', 'Resolved', 'Archived', 'Deleted'),
  severity: textField,
  severity_id: nameOfId('Informational', 'Low', 'Medium', 'High', 'Critical', 'Fatal'),
  unmapped: fields({ RecordState: textField }),
  cloud: fields({ account: fields({ uid: textField, name: detailField }), region: textField }),
  compliance: fields({
    status: textField,
    status_id: nameOfId('Pass', 'Warning', 'Fail'),
    control: textField,
    standards: listOf(textField),
    requirements: detailsField,
  }),
  resource: resourceSchema.catch(undefined),
  resources: firstOf(resourceSchema),
  // As bronze has them.
  cf_processed_time: arrivalField.optional(),
  processed_at: timeField.optional(),
  title: detailField,
  account_name: detailField,
  resource_id: detailField,
  resource_type: detailField,
  related_requirements: detailsField,
};

export const OCSF_KEYS = [...Object.keys(SHAPE), 'class_uid'];

/** Such a finding has its id and its control elsewhere, if at all. Another product's would not count anyway. */
export function isFirstLakeVersion(finding: unknown): boolean {
  if (detailField.parse(propertyInAnyCase(finding, 'classuid')) !== SECURITY_FINDING_CLASS) return false;
  const product = SHAPE.metadata.safeParse(propertyInAnyCase(finding, 'metadata')).data?.product?.name;
  return product === undefined || SCORED_PRODUCTS.includes(product);
}

export const ocsfFinding = record(SHAPE).transform((ocsf): Finding => {
  const { metadata, finding_info, cloud, compliance, resource, resources } = ocsf;
  const isClosed =
    ocsf.activity_id === CLOSE_ACTIVITY.id || ocsf.activity_name?.toUpperCase() === CLOSE_ACTIVITY.name;
  return {
    format: 'ocsf',
    product: metadata?.product?.name,
    id: finding_info?.uid,
    modified: finding_info?.modified_time_dt ?? finding_info?.modified_time,
    processed: ocsf.processed_at ?? metadata?.processed_time_dt ?? metadata?.processed_time,
    arrived: ocsf.cf_processed_time,
    workflow: ocsf.status ?? ocsf.status_id,
    recordState: isClosed ? 'ARCHIVED' : ocsf.unmapped?.RecordState,
    account: cloud?.account?.uid,
    region: cloud?.region,
    standards: compliance?.standards?.flatMap((standard) => standard ?? []) ?? [],
    control: compliance?.control,
    result: compliance?.status ?? compliance?.status_id,
    severity: ocsf.severity ?? ocsf.severity_id,
    title: ocsf.title ?? finding_info?.title,
    accountName: ocsf.account_name ?? cloud?.account?.name,
    resourceId: ocsf.resource_id ?? resource?.uid ?? resources?.uid_alt ?? resources?.uid,
    resourceType: ocsf.resource_type ?? resource?.type ?? resources?.type,
    requirements: ocsf.related_requirements ?? compliance?.requirements ?? [],
  };
});
