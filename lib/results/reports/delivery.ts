import { z } from 'zod';
import type { CompanyId } from '../../companies/company-id.js';
import { errorText, type Outcome } from './outcome.js';

/** In the order in which they are made: a digest links to the page, and the event says that all is there. */
export const COMPANY_DELIVERIES = ['page', 'digest', 'mysql', 'event'] as const;
export type CompanyDelivery = (typeof COMPANY_DELIVERIES)[number];

export const deliverySchema = z.enum([...COMPANY_DELIVERIES, 'index']);
export type Delivery = z.infer<typeof deliverySchema>;

export const deliveryResultSchema = z.object({
  delivery: deliverySchema,
  /** Null for the index. */
  company_id: z.string().nullable(),
  status: z.enum(['delivered', 'skipped', 'failed']),
  detail: z.string(),
});
export type DeliveryResult = z.infer<typeof deliveryResultSchema>;

/** What a delivery says of itself, unless it throws. */
export type DeliveryStatus = Pick<DeliveryResult, 'status' | 'detail'>;

export function failedDelivery(
  delivery: Delivery,
  company: CompanyId | null,
  error: unknown,
): DeliveryResult {
  return { delivery, company_id: company, status: 'failed', detail: errorText(error) };
}

/** The event tells of any outcome. The others need a published day. */
export function isDue(delivery: CompanyDelivery, { status }: Pick<Outcome, 'status'>): boolean {
  return delivery === 'event' || status === 'succeeded';
}
