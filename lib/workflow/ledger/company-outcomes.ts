import type { CompanyId } from '../../companies/company-id.js';
import { waitForAll } from '../../concurrency.js';
import type { Silence, Silences } from '../../delivery/silences.js';
import { type DeliveryResult, deliveryResultSchema, failedDelivery } from '../../results/reports/delivery.js';
import { failed, NOT_RECORDED, type Outcome, outcomeSchema } from '../../results/reports/outcome.js';
import type { Report } from '../../results/reports/report.js';
import { buildReport, type Plan, planSchema } from '../collect.js';
import { CompanyLedger, OUTCOMES_FOLDER } from './ledger.js';

export const SILENCES_FOLDER = 'silences/';

export function deliveriesFolder(delivery: string): string {
  return `deliveries/${delivery}/`;
}

/** A compliance run's plan, each company's outcome, how each delivery went, and what did not answer. */
export class OutcomeLedger extends CompanyLedger<Plan, Outcome> implements Silences {
  /** One company's delivery is short, so it lists them once, and again only after it has added one. */
  private silences?: Silence[];

  async readOutcome(company: CompanyId): Promise<Outcome> {
    return (await this.find(OUTCOMES_FOLDER + company, outcomeSchema)) ?? failed(company, NOT_RECORDED);
  }

  recordDelivery(result: DeliveryResult): Promise<void> {
    return this.write(deliveriesFolder(result.delivery) + (result.company_id ?? result.delivery), result);
  }

  async listSilences(): Promise<Silence[]> {
    return (this.silences ??= await this.list(SILENCES_FOLDER));
  }

  noteSilence(name: string): Promise<void> {
    this.silences = undefined;
    return this.write(SILENCES_FOLDER + name, null);
  }

  /** From all that has been recorded so far. */
  async buildReport(moreWarnings: readonly string[] = []): Promise<Report> {
    const plan = await this.readPlan(planSchema);
    const [outcomes, delivered] = await waitForAll([
      this.readOutcomes(outcomeSchema),
      this.readDeliveries(plan.deliveries),
    ]);
    const warnings = [...plan.warnings, ...moreWarnings];
    return buildReport({ ...plan, warnings }, outcomes, delivered);
  }

  private async readDeliveries(deliveries: readonly string[]): Promise<DeliveryResult[]> {
    const read = (delivery: string): Promise<DeliveryResult[]> =>
      this.readAll(deliveriesFolder(delivery), deliveryResultSchema, (company, error) => [
        failedDelivery(delivery, company, error),
      ]);
    return (await Promise.all(deliveries.map(read))).flat();
  }
}
