import { z } from 'zod';
import { runIdOf } from '../results/reports/run-id.js';

/** What a workflow's first state is sent. The time is the execution's, so a retry sees the same one. */
export const startEventSchema = z
  .object({ input: z.unknown(), execution: z.string(), startedAt: z.coerce.date() })
  .transform(({ input, execution, startedAt }) => ({
    input,
    startedAt,
    runId: runIdOf(startedAt, execution),
  }));
