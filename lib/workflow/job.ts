import { z } from 'zod';
import { compressionSchema, layoutSchema } from '../results/layout.js';
import { rulesSchema } from '../scoring/schemas.js';
import { daySchema } from '../validation.js';

/** What is the same for every company in a run. */
export const jobSchema = z.object({
  date: daySchema,
  rules: rulesSchema,
  layout: layoutSchema,
  compression: compressionSchema,
});
export type Job = z.infer<typeof jobSchema>;
