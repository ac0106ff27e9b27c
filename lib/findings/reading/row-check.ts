import { InputError } from '../../errors.js';
import { type Finding, leftOutReason } from '../finding.js';
import { type Format, SCORED_PRODUCTS } from '../tables/bronze.js';
import type { PartialInputSigns } from './partial-input.js';
import type { Candidate } from './records/candidate.js';
import { propertyInAnyCase } from './records/fields.js';

/** If so many rows of Security Hub's lack a field, the file does. */
const ENOUGH_ROWS = 1_000;

/** Without one of these there is no score. Each has its name in either format. */
const NEEDED = [
  { field: 'id', asff: 'Id', ocsf: 'finding_info.uid' },
  { field: 'product', asff: 'ProductArn or ProductName', ocsf: 'metadata.product.name' },
  { field: 'account', asff: 'AwsAccountId', ocsf: 'cloud.account.uid' },
  { field: 'region', asff: 'Region', ocsf: 'cloud.region' },
  { field: 'control', asff: 'Compliance.SecurityControlId', ocsf: 'compliance.control' },
  { field: 'result', asff: 'Compliance.Status', ocsf: 'compliance.status' },
] as const;

/** A file's rows are findings, but cannot be scored. Its message is the reason alone. */
export class LackingColumnError extends InputError {}

/** Whoever exports flat rows chooses their columns. This holds a file's first rows back until they show that it has all. */
export class RowCheck {
  private lacking: readonly (typeof NEEDED)[number][] = NEEDED;
  private readonly held: Finding[] = [];
  private judged = 0;
  private format: Format = 'asff';

  constructor(private readonly signs: PartialInputSigns) {}

  /** Returns the findings that may now be handed on, in their order. */
  add(finding: Finding, { record }: Candidate): Finding[] {
    this.held.push(finding);
    if (leftOutReason(finding) === undefined) this.noteDoubts(finding, record);
    if (
      this.lacking.length > 0 &&
      (finding.product === undefined || SCORED_PRODUCTS.includes(finding.product))
    ) {
      this.format = finding.format;
      this.lacking = this.lacking.filter(({ field }) => finding[field] === undefined);
      if (++this.judged === ENOUGH_ROWS) this.finish();
    }
    return this.judged > 0 && this.lacking.length > 0 ? [] : this.held.splice(0);
  }

  finish(): void {
    if (this.judged === 0 || this.lacking.length === 0) return;
    const names = this.lacking.map((each) => each[this.format]).join('; ');
    throw new LackingColumnError(
      `its rows lack what a score needs: ${names}. A column may have such a name in any letter case, with dots, underscores, spaces or nothing between its words`,
    );
  }

  /** Security Hub gives every finding these, so one row without them is enough. */
  private noteDoubts({ format, recordState, workflow, modified }: Finding, record: object): void {
    const hasActivity =
      format === 'ocsf' && ['activityid', 'activityname'].some((key) => propertyInAnyCase(record, key));
    if (recordState === undefined && !hasActivity) this.signs.addDoubt('no_record_state');
    if (workflow === undefined) this.signs.addDoubt('no_workflow_status');
    if (modified === undefined) this.signs.addDoubt('no_update_time');
  }
}
