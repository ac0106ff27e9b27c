import { z } from 'zod';
import type { CompanyId } from '../../companies/company-id.js';
import { waitForAll } from '../../concurrency.js';
import { type DeliveryResult, deliveryResultSchema, failedDelivery } from '../../results/reports/delivery.js';
import { failed, NOT_RECORDED, type Outcome, outcomeSchema } from '../../results/reports/outcome.js';
import type { Report } from '../../results/reports/report.js';
import type { ObjectStore } from '../../storage/object-store.js';
import { buildReport, type Plan } from '../collect.js';
import { jobSchema } from '../job.js';
import { Ledger } from './ledger.js';

export const OUTCOMES_FOLDER = 'outcomes/';

export function deliveriesFolder(delivery: string): string {
  return `deliveries/${delivery}/`;
}

const INDEX_ENTRY = 'index';

const planSchema = z.object({
  runId: z.string(),
  job: jobSchema,
  companies: z.array(z.string()),
  deliveries: z.array(z.string()),
  warnings: z.array(z.string()),
});

/** A compliance run's plan, each company's outcome, and how each delivery went. */
export class OutcomeLedger {
  private readonly ledger: Ledger;

  constructor(store: ObjectStore, runId: string) {
    this.ledger = new Ledger(store, runId);
  }

  savePlan(plan: Plan): Promise<void> {
    return this.ledger.write('plan.json', plan);
  }

  record(outcome: Outcome): Promise<void> {
    return this.ledger.write(OUTCOMES_FOLDER + outcome.company_id, outcome);
  }

  async readOutcome(company: CompanyId): Promise<Outcome> {
    return (
      (await this.ledger.find(OUTCOMES_FOLDER + company, outcomeSchema)) ?? failed(company, NOT_RECORDED)
    );
  }

  recordDelivery(result: DeliveryResult): Promise<void> {
    return this.ledger.write(deliveriesFolder(result.delivery) + (result.company_id ?? INDEX_ENTRY), result);
  }

  /** From all that has been recorded so far. */
  async buildReport(moreWarnings: readonly string[] = []): Promise<Report> {
    const plan = await this.ledger.read('plan.json', planSchema);
    const [outcomes, delivered] = await waitForAll([
      this.ledger.readAll(OUTCOMES_FOLDER, outcomeSchema, failed),
      this.readDeliveries(plan.deliveries),
    ]);
    const warnings = [...plan.warnings, ...moreWarnings];
    return buildReport({ ...plan, warnings }, outcomes, delivered);
  }

  private async readDeliveries(deliveries: readonly string[]): Promise<DeliveryResult[]> {
    const read = (delivery: string): Promise<DeliveryResult[]> =>
      this.ledger.readAll(deliveriesFolder(delivery), deliveryResultSchema, (name, error) =>
        failedDelivery(delivery, name === INDEX_ENTRY ? null : name, error),
      );
    return (await Promise.all(deliveries.map(read))).flat();
  }
}
