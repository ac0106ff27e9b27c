import { z } from 'zod';
import { type Finding, textField } from '../finding.js';
import { CLOSE } from '../tables/bronze.js';

/** JSON has ISO text or epoch milliseconds, and Parquet has timestamps. */
const timeField = z
  .union([z.string(), z.date(), z.number(), z.bigint().transform(Number)])
  .nullish()
  .transform((time) => {
    if (time === null || time === undefined || typeof time === 'string') return time?.toWellFormed();
    const date = new Date(time);
    return Number.isNaN(date.getTime()) ? undefined : date.toISOString();
  });

const ocsfSchema = z.object({
  metadata: z
    .object({
      product: z.object({ name: textField }).nullish(),
      processed_time_dt: timeField,
      processed_time: timeField,
    })
    .nullish(),
  activity_id: z.coerce.string().nullish(),
  activity_name: textField,
  finding_info: z.object({ uid: textField, modified_time_dt: timeField, modified_time: timeField }).nullish(),
  status: textField,
  severity: textField,
  unmapped: z.object({ RecordState: textField }).nullish(),
  cloud: z.object({ account: z.object({ uid: textField }).nullish(), region: textField }).nullish(),
  compliance: z
    .object({ status: textField, control: textField, standards: z.array(textField).nullish() })
    .nullish(),
});

export const OCSF_COLUMNS = [...Object.keys(ocsfSchema.shape), 'class_uid'];

export function isOcsf(record: object): boolean {
  return 'class_uid' in record || 'finding_info' in record;
}

export const ocsfFinding = ocsfSchema.transform(
  ({
    metadata,
    activity_id,
    activity_name,
    finding_info,
    status,
    severity,
    unmapped,
    cloud,
    compliance,
  }): Finding => ({
    format: 'ocsf',
    product: metadata?.product?.name,
    id: finding_info?.uid,
    modified: finding_info?.modified_time_dt ?? finding_info?.modified_time,
    processed: metadata?.processed_time_dt ?? metadata?.processed_time,
    workflow: status,
    recordState:
      activity_id === CLOSE.id || activity_name?.toUpperCase() === CLOSE.name
        ? 'ARCHIVED'
        : unmapped?.RecordState,
    account: cloud?.account?.uid,
    region: cloud?.region,
    standards: compliance?.standards?.flatMap((standard) => standard ?? []) ?? [],
    control: compliance?.control,
    result: compliance?.status,
    severity,
  }),
);
