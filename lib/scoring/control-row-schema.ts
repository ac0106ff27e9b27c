import { z } from 'zod';
import { SEVERITIES, STATUSES } from './control-row.js';

/** A count, as a number or as the digits that Athena and CSV files give. */
export const countSchema = z.coerce.number<string | number>();

export const controlRowSchema = z.object({
  account_id: z.string(),
  region_id: z.string(),
  standard_id: z.string(),
  control_id: z.string(),
  severity: z.enum(SEVERITIES),
  control_status: z.enum(STATUSES),
  active_cnt: countSchema,
  failed_cnt: countSchema,
  passed_cnt: countSchema,
  unknown_cnt: countSchema,
  total_cnt: countSchema,
});
