import { z } from 'zod';
import { companyChoiceSchema } from '../../companies/company-id.js';
import { UsageError } from '../../errors.js';
import { daySchema, describeIssues } from '../../validation.js';

export const catalogNameSchema = z.string().regex(/^[\w@/.-]{1,256}$/, {
  error: ({ input }) => `${JSON.stringify(input)} is not the name of a data catalog`,
});

const blankIsAbsent = z
  .string()
  .trim()
  .transform((text) => text || undefined);

/** Strict, so that a mistyped key fails instead of running every company. */
const workflowInputSchema = z.strictObject({
  COMPANY_INDEX_ID: companyChoiceSchema,
  CATALOG_NAME: blankIsAbsent.pipe(catalogNameSchema.optional()).optional(),
  JOB_DATE: blankIsAbsent.pipe(daySchema.optional()).optional(),
  Comment: z.unknown().optional(),
});
export type WorkflowInput = z.infer<typeof workflowInputSchema>;

export function parseWorkflowInput(input: unknown): WorkflowInput {
  const result = workflowInputSchema.safeParse(input);
  if (result.success) return result.data;
  throw new UsageError(
    `Bad input: ${describeIssues(result.error)}. The keys are COMPANY_INDEX_ID, CATALOG_NAME and JOB_DATE`,
  );
}
