import { z } from 'zod';
import { compressionSchema, layoutSchema } from '../results/layout.js';
import {
  deadlinesSchema,
  DEFAULT_STALE_HOURS,
  rulesSchema,
  staleHoursSchema,
  windowDaysSchema,
} from '../scoring/schemas.js';
import { DEFAULT_WINDOW_DAYS } from '../scoring/window.js';
import { daySchema } from '../validation.js';

/** How days are scored and published. An environment, `run` and the demo share these defaults. */
export const jobSettingsSchema = z.object({
  rules: rulesSchema.default('classic'),
  windowDays: windowDaysSchema.default(DEFAULT_WINDOW_DAYS),
  staleHours: staleHoursSchema.default(DEFAULT_STALE_HOURS),
  layout: layoutSchema.default('company'),
  compression: compressionSchema.default('gzip'),
  resources: z.boolean().default(true),
  deadlines: deadlinesSchema,
});

/** What is the same for every company in a run. */
export const jobSchema = jobSettingsSchema.extend({ date: daySchema });
export type Job = z.infer<typeof jobSchema>;
