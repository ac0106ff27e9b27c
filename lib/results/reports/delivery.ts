import { z } from 'zod';
import { type CompanyId, companyIdSchema } from '../../companies/company-id.js';
import { errorText } from './outcome.js';

export const deliveryResultSchema = z.object({
  delivery: z.string(),
  /** Null for the index. */
  company_id: companyIdSchema.nullable(),
  status: z.enum(['delivered', 'skipped', 'failed']),
  detail: z.string(),
});
export type DeliveryResult = z.infer<typeof deliveryResultSchema>;

/** What a delivery says of itself, unless it throws. */
export type DeliveryStatus = Pick<DeliveryResult, 'status' | 'detail'>;

export function failedDelivery(delivery: string, company: CompanyId | null, error: unknown): DeliveryResult {
  return { delivery, company_id: company, status: 'failed', detail: errorText(error) };
}
