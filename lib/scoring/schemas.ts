// Apart from the types that they check, because those go into every page, and zod must not.
import { z } from 'zod';
import { SEVERITIES, STATUSES } from './control-row.js';
import { type Deadlines, DEFAULT_DEADLINES } from './deadlines.js';
import { RULE_SET_NAMES } from './rules.js';

export const rulesSchema = z.enum(RULE_SET_NAMES);

export const windowDaysSchema = z
  .int({ error: 'give a whole number of days' })
  .min(1, 'give 1 to 90 days')
  .max(90, 'give 1 to 90 days');

export const DEFAULT_STALE_HOURS = 72;
export const staleHoursSchema = z
  .int({ error: 'give a whole number of hours' })
  .min(1, 'give 1 to 8760 hours')
  .max(8760, 'give 1 to 8760 hours');

const deadlineSchema = z.int({ error: 'give a whole number of days' }).min(0, 'give 0 days or more');

/** The deadlines that differ from some others. */
export const deadlineChangesSchema = z
  .strictObject({
    critical: deadlineSchema,
    high: deadlineSchema,
    medium: deadlineSchema,
    low: deadlineSchema,
  })
  .partial();

export const deadlinesSchema = deadlineChangesSchema
  .prefault({})
  .transform((changes): Deadlines => ({ ...DEFAULT_DEADLINES, ...changes }));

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

export const failureSchema = z.object({
  account_id: z.string(),
  region_id: z.string(),
  control_id: z.string(),
  resource_id: z.string(),
  resource_type: z.string(),
  severity: z.enum(SEVERITIES),
  /** Whether all of its findings are. */
  suppressed: z.boolean(),
  account_name: z.string(),
  control_title: z.string(),
});

/** Findings in the window that no score counts. `incomplete` ones lack an account, a region or a control. */
export const leftOutSchema = z.object({ no_id: z.number(), archived: z.number(), incomplete: z.number() });
export type LeftOut = z.infer<typeof leftOutSchema>;
