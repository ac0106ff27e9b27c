import { z } from 'zod';

export const regionSchema = z
  .string()
  .trim()
  .regex(/^[a-z]+(-[a-z]+)+-\d+$/, { error: ({ input }) => `${JSON.stringify(input)} is not a region` });

/** The options of every command that calls Security Hub. */
export const hubOptionsSchema = z.object({
  region: z.array(regionSchema).optional(),
  roleArn: z
    .string()
    .regex(/^arn:aws[\w-]*:iam::\d{12}:role\/.+$/, 'write it as arn:aws:iam::123456789012:role/name')
    .optional(),
});
