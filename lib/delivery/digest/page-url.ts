import { z } from 'zod';

const COMPANY_MARK = '{company_id}';

/** Without the company in it, every customer would be sent to one page. */
export const pageUrlSchema = z
  .string()
  .max(1_000)
  .refine(
    (text) =>
      /^https?:\/\/[^\s<>|]+$/.test(text) &&
      text.includes(COMPANY_MARK) &&
      URL.canParse(pageUrlOf(text, 'a')),
    `write it as https://scores.example.com/${COMPANY_MARK}/index.html`,
  );

export function pageUrlOf(pattern: string, company: string): string {
  return pattern.replaceAll(COMPANY_MARK, company);
}
