import { groupBy } from '../collections.js';
import { type ControlRow, SEVERITIES, type Status, STATUSES } from '../scoring/control-row.js';
import { type CountedControl, countedControls } from '../scoring/counted-controls.js';
import type { RuleSet } from '../scoring/rules.js';
import { weightOf } from '../scoring/tally.js';

/** Worst first. Without `now_unknown` and `unsuppressed`, the changes would not add up. */
export const CHANGE_KINDS = [
  'newly_failing',
  'now_unknown',
  'appeared',
  'suppressed',
  'disappeared',
  'unsuppressed',
  'fixed',
] as const;
export type ChangeKind = (typeof CHANGE_KINDS)[number];

export interface Change extends Omit<CountedControl, 'control_status'> {
  readonly change: ChangeKind;
  readonly before: Status | null;
  readonly after: Status | null;
  readonly passed_change: number;
  readonly total_change: number;
}

/** Every counted control whose status differs between two days, worst first. */
export function listChanges(
  before: readonly ControlRow[],
  after: readonly ControlRow[],
  rules: RuleSet,
): Change[] {
  const [earlier, later] = [before, after].map((rows) => groupBy(rows, (row) => row.account_id));
  const accounts = [...new Set([...(earlier?.keys() ?? []), ...(later?.keys() ?? [])])].sort();
  const changes = accounts.flatMap((account) =>
    accountChanges(
      countedControls(earlier?.get(account) ?? [], rules),
      countedControls(later?.get(account) ?? [], rules),
      rules,
    ),
  );
  return changes.sort(worstFirst);
}

function accountChanges(
  before: readonly CountedControl[],
  after: readonly CountedControl[],
  rules: RuleSet,
): Change[] {
  const gone = new Map(before.map((control) => [keyOf(control), control]));
  const changes: Change[] = [];
  for (const control of after) {
    const key = keyOf(control);
    const earlier = gone.get(key)?.control_status;
    gone.delete(key);
    if (earlier !== control.control_status)
      changes.push(changeOf(control, earlier, control.control_status, rules));
  }
  for (const control of gone.values())
    changes.push(changeOf(control, control.control_status, undefined, rules));
  return changes;
}

function keyOf({ region_id, standard_id, control_id }: CountedControl): string {
  return `${region_id ?? ''}\0${standard_id ?? ''}\0${control_id}`;
}

function changeOf(
  control: CountedControl,
  before: Status | undefined,
  after: Status | undefined,
  rules: RuleSet,
): Change {
  const { account_id, region_id, standard_id, control_id, severity } = control;
  const [was, is] = [weightOf(before, rules), weightOf(after, rules)];
  return {
    change: kindOf(before, after),
    severity,
    control_id,
    account_id,
    region_id,
    standard_id,
    before: before ?? null,
    after: after ?? null,
    passed_change: is.passed - was.passed,
    total_change: is.total - was.total,
  };
}

function kindOf(before: Status | undefined, after: Status | undefined): ChangeKind {
  if (before === undefined) return 'appeared';
  if (after === undefined) return 'disappeared';
  if (after === 'FAILED') return 'newly_failing';
  if (after === 'NO_DATA') return 'suppressed';
  if (before === 'NO_DATA') return 'unsuppressed';
  return after === 'PASSED' ? 'fixed' : 'now_unknown';
}

/** Whatever fails now comes first, whether it passed before or is new. */
function worstFirst(left: Change, right: Change): number {
  const group = ({ change, after }: Change): number =>
    after === 'FAILED' ? 0 : CHANGE_KINDS.indexOf(change);
  const status = ({ after }: Change): number => STATUSES.indexOf(after ?? 'NO_DATA');
  return (
    group(left) - group(right) ||
    SEVERITIES.indexOf(left.severity) - SEVERITIES.indexOf(right.severity) ||
    left.passed_change - right.passed_change ||
    status(left) - status(right)
  );
}
