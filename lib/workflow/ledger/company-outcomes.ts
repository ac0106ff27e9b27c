import pMap from 'p-map';
import { z } from 'zod';
import { failed, type Outcome, outcomeSchema } from '../../results/reports/outcome.js';
import { readJson, writeJson } from '../../storage/content/json.js';
import type { ObjectStore } from '../../storage/object-store.js';
import type { Plan } from '../collect.js';
import { jobSchema } from '../job.js';

const READS_AT_ONCE = 32;

const storedPlanSchema = z.object({
  version: z.literal(1),
  plan: z.object({
    runId: z.string(),
    job: jobSchema,
    companies: z.array(z.string()),
    warnings: z.array(z.string()),
  }),
});
const storedOutcomeSchema = z.object({ version: z.literal(1), outcome: outcomeSchema });

/** A run's plan and outcomes, kept in a store because thousands of them would not fit a state's payload. */
export class OutcomeLedger {
  constructor(
    private readonly store: ObjectStore,
    private readonly runId: string,
  ) {}

  savePlan(plan: Plan): Promise<void> {
    const stored = { version: 1, plan };
    return writeJson(this.store, `${this.runId}/plan.json`, stored);
  }

  async readPlan(): Promise<Plan> {
    return (await readJson(this.store, `${this.runId}/plan.json`, storedPlanSchema)).plan;
  }

  record(outcome: Outcome): Promise<void> {
    const stored = { version: 1, outcome };
    return writeJson(this.store, `${this.runId}/outcomes/${outcome.company_id}`, stored);
  }

  /** One unreadable outcome fails its company, and leaves the report of the others whole. */
  async readOutcomes(): Promise<Outcome[]> {
    const folder = `${this.runId}/outcomes/`;
    const read = ({ key }: { key: string }): Promise<Outcome> =>
      readJson(this.store, key, storedOutcomeSchema).then(
        ({ outcome }) => outcome,
        (error: unknown) => failed(key.slice(folder.length), error),
      );
    return pMap(await this.store.list(folder), read, { concurrency: READS_AT_ONCE });
  }
}
