import {
  buildFetchReport,
  type ControlsOutcome,
  controlsOutcomeSchema,
  type FetchOutcome,
  fetchOutcomeSchema,
  type FetchPlan,
  fetchPlanSchema,
  type FetchReport,
} from '../../results/reports/fetch-report.js';
import { CompanyLedger } from './ledger.js';

/** A fetch's plan, each company's outcome, and that of the controls. */
export class FetchLedger extends CompanyLedger<FetchPlan, FetchOutcome> {
  readControls(): Promise<ControlsOutcome | undefined> {
    return this.find('controls.json', controlsOutcomeSchema);
  }

  recordControls(outcome: ControlsOutcome): Promise<void> {
    return this.write('controls.json', outcome);
  }

  async buildReport(moreWarnings: readonly string[]): Promise<FetchReport> {
    const plan = await this.readPlan(fetchPlanSchema);
    const outcomes = await this.readOutcomes(fetchOutcomeSchema);
    return buildFetchReport(
      { ...plan, warnings: [...plan.warnings, ...moreWarnings] },
      outcomes,
      await this.readControls(),
    );
  }
}
