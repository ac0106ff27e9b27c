import { z } from 'zod';
import { UNREADABLE } from '../storage/content/code-pages.js';
import { withoutFormulaGuard } from '../storage/content/csv-writing.js';
import { thousands } from '../wording.js';

/** Free text in an operator's file. */
export function textSchema(longest: number): z.ZodString {
  return z
    .string()
    .max(longest, `use ${thousands(longest)} characters at most`)
    .refine((text) => !text.includes(UNREADABLE), 'its encoding is not known; save the file as CSV UTF-8');
}

const LONGEST_NAME = 200;

/** Of a company, an account or a person. */
export const nameSchema = textSchema(LONGEST_NAME);

/** Athena would end a row at a line break. */
export function oneLine(cell: string): string {
  return withoutFormulaGuard(cell)
    .replace(/[\s\p{Cc}]+/gu, (blank) => (/\p{Cc}/u.test(blank) ? ' ' : blank))
    .trim();
}
