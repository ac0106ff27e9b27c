// Apart from accounts.ts, because that goes into every page, and zod must not.
import { z } from 'zod';
import { daySchema } from '../validation.js';
import { paddedAccount } from './accounts.js';

export const listedAccountSchema = z.object({
  account_id: z.string(),
  name: z.string().optional(),
  closed_on: daySchema.optional(),
  team: z.string().optional(),
});

/** An account's id as a person or a spreadsheet wrote it. */
export const accountIdSchema = z.string().transform((text, context): string => {
  const plain = text.trim().replace(/^'|^="(.*)"$/, '$1');
  const [, whole, fraction] = /^(\d)[.,](\d+)e\+?(\d+)$/i.exec(plain) ?? [];
  const exponent = Number(/\d+$/.exec(plain)?.[0]);
  const digits =
    fraction?.length === exponent
      ? `${whole ?? ''}${fraction}`
      : /^(\d{4}[- ‐-―ー−]){2}\d{4}$|^\d{1,3}(([,. '])\d{3})(\3\d{3})+$/.test(plain)
        ? plain.replace(/\D/g, '')
        : plain.replace(/[.,]00?$/, '');
  if (/^\d{1,12}$/.test(digits)) return paddedAccount(digits);
  context.addIssue(
    /^[\d.,]+e\+?\d+$/i.test(plain)
      ? `${text} was rounded by a spreadsheet; format the column as text, and enter the id again`
      : `${JSON.stringify(text.slice(0, 40))} is not an account id (12 digits)`,
  );
  return z.NEVER;
});
