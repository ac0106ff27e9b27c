import { z } from 'zod';

const COMPANY_ID = /^(?=.*[a-z])[a-z0-9]{12}$/;

export type CompanyId = string;

export const companyIdSchema = z
  .string()
  .trim()
  .regex(COMPANY_ID, {
    error: ({ input }) =>
      `${JSON.stringify(input)} is not a company id (12 characters of a-z and 0-9, at least one a letter)`,
  });

/** One company, or undefined for all of them. */
export const companyChoiceSchema = z
  .string()
  .trim()
  .transform((choice) => (/^(all)?$/i.test(choice) ? undefined : choice))
  .pipe(companyIdSchema.optional())
  .optional();

export function isCompanyId(name: string): boolean {
  return COMPANY_ID.test(name);
}
