import { z } from 'zod';
import { jobSchema } from '../workflow/job.js';

/** What every state after discovery is told. Its size does not depend on the companies. */
export const runSchema = z.object({
  id: z.string(),
  catalog: z.string(),
  isFull: z.boolean(),
  job: jobSchema,
});
export type Run = z.infer<typeof runSchema>;

/** At 15 bytes each, more ids would not fit the 256 KiB that a state may pass on. */
export const MOST_COMPANIES = 16_000;
