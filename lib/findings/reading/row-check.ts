import { InputError } from '../../errors.js';
import { type Finding, leftOutReason } from '../finding.js';
import { type Format, SCORED_PRODUCTS } from '../tables/bronze.js';
import type { RowDoubt } from './partial-input.js';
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

const WORKFLOW_STATUS = /^(new|notified|in[ _]progress|suppressed|resolved|unknown|other)$/i;
const RESULT = /^(pass(ed)?|fail(ed)?|warning|not_available|unknown|other)$/i;
/** What PowerShell and JavaScript print for a nested value. */
const TYPE_NAME = /^(System\.|Amazon\.SecurityHub\.|\[?object Object)/;

/** A file's rows are findings, but cannot be scored. Its message is the reason alone. */
export class LackingColumnError extends InputError {}

/** Whoever exports flat rows chooses their columns. This holds a file's first rows back until they show that it has all. */
export class RowCheck {
  private lacking: readonly (typeof NEEDED)[number][] = NEEDED;
  private readonly held: Finding[] = [];
  private judged = 0;
  private format: Format = 'asff';
  private readonly doubts = new Set<RowDoubt>();
  /** Undefined until a row counts. */
  private hasStandards?: boolean;

  /** Returns the findings that may now be handed on, in their order. */
  add(finding: Finding, { record }: Candidate, place: () => string): Finding[] {
    const { standards, workflow, recordState, result } = finding;
    const typeName = [
      ...standards,
      workflow,
      recordState,
      result,
      propertyInAnyCase(record, 'resources'),
    ].find((cell) => typeof cell === 'string' && TYPE_NAME.test(cell));
    if (typeof typeName === 'string')
      throw new InputError(
        `${place()}: a cell has the name of a type, ${typeName.slice(0, 40)}, in place of its value. Export JSON instead, in PowerShell with ConvertTo-Json -Depth 10`,
      );
    this.held.push(finding);
    const reason = leftOutReason(finding);
    if (reason === undefined) this.noteDoubts(finding, record);
    else if (reason !== 'archived' && reason !== 'another_product') this.doubts.add('incomplete_rows');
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

  /** Returns what is doubtful about the rows. Throws if they cannot be scored. */
  finish(): RowDoubt[] {
    if (this.judged === 0 || this.lacking.length === 0)
      return this.hasStandards === false ? [...this.doubts, 'no_standards'] : [...this.doubts];
    const names = this.lacking.map((each) => each[this.format]).join('; ');
    throw new LackingColumnError(
      `its rows lack what a score needs: ${names}. A column may have such a name in any letter case, with dots, underscores, spaces or nothing between its words`,
    );
  }

  /** Security Hub gives every finding these, so one row without a known value is enough. */
  private noteDoubts(finding: Finding, record: object): void {
    const { format, recordState = '', workflow = '', result, modified, standards } = finding;
    const hasActivity =
      format === 'ocsf' && ['activityid', 'activityname'].some((key) => propertyInAnyCase(record, key));
    if (!/^active$/i.test(recordState) && !hasActivity) this.doubts.add('no_record_state');
    if (!WORKFLOW_STATUS.test(workflow)) this.doubts.add('no_workflow_status');
    if (modified === undefined) this.doubts.add('no_update_time');
    if (result !== undefined && !RESULT.test(result)) this.doubts.add('incomplete_rows');
    this.hasStandards = Boolean(this.hasStandards) || standards.length > 0;
  }
}
