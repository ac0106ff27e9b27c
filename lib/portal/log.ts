import type { CompanyId } from '../companies/company-id.js';
import type { Person } from './person.js';

export type LogEntry =
  | {
      readonly event: 'view' | 'refusal' | 'sign-in' | 'sign-out';
      readonly who: string | null;
      readonly subject: string | null;
      readonly company_id?: CompanyId | null;
      /** Only one that the portal knows. Any other path, and any query, might hold a token. */
      readonly page?: string | null;
      readonly reason?: string;
    }
  | { readonly event: 'problem'; readonly reason: string };

export type Log = (entry: LogEntry) => void;

export function who(person: Person | undefined): { who: string | null; subject: string | null } {
  return { who: person?.address ?? null, subject: person?.subject ?? null };
}
