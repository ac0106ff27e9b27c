import { copyToKeep } from '../collections.js';
import type { CountedControl } from '../scoring/counted-controls.js';
import type { Failure } from '../scoring/failure.js';
import type { ResourceChange } from './failure-life.js';

/** What may become of the failures behind a control. Of several, the first names the control's change. */
export const FAILURE_OUTCOMES = ['unconfirmed', 'suppressed', 'removed', 'stopped_failing', 'fixed'] as const;
export type FailureOutcome = (typeof FAILURE_OUTCOMES)[number];

export type ControlOutcome = [account: string, region: string, control: string, outcome: FailureOutcome];

/** Without a region, it is that of all the account's regions. */
export type OutcomeOf = (
  control: Pick<CountedControl, 'account_id' | 'region_id' | 'control_id'>,
) => FailureOutcome | undefined;

const KEYS = ['control_id', 'region_id', 'account_id'] as const;
type PlacedControl = Pick<Failure, (typeof KEYS)[number]>;

/** Sums up, for each control and place, what became of its failures. */
export class ControlOutcomes {
  private readonly byKey = new Map<string, ControlOutcome>();
  private lastFailing?: PlacedControl;

  /** Unless the changes are all there, a control may have had failures that were not fixed. */
  constructor(private readonly areChangesWhole: boolean) {}

  get all(): ControlOutcome[] {
    return [...this.byKey.values()];
  }

  /** Takes the failing and the changed rows together, in the order of their files. */
  add(row: Failure, change: ResourceChange | null): void {
    const { lastFailing } = this;
    const failsOn = lastFailing !== undefined && KEYS.every((key) => lastFailing[key] === row[key]);
    if (change === 'fixed' || change === 'stopped') {
      this.note(row, change === 'fixed' && this.areChangesWhole && !failsOn ? 'fixed' : 'stopped_failing');
    } else if (change === 'unconfirmed' || change === 'removed' || change === 'suppressed') {
      this.note(row, change);
    } else if (!row.suppressed && !failsOn) {
      // It may pass under one standard while it still fails under another.
      this.lastFailing = row;
      if (this.byKey.has(controlKey(row))) this.note(row, 'stopped_failing');
    }
  }

  note({ account_id, region_id, control_id }: PlacedControl, outcome: FailureOutcome): void {
    const key = controlKey({ account_id, region_id, control_id });
    const known = this.byKey.get(key);
    if (known) known[3] = worse(known[3], outcome);
    else this.byKey.set(copyToKeep(key), copyToKeep([account_id, region_id, control_id, outcome]));
  }
}

export function outcomeLookup(outcomes: readonly ControlOutcome[]): OutcomeOf {
  const byKey = new Map<string, FailureOutcome>();
  for (const [account_id, region, control_id, outcome] of outcomes) {
    for (const key of [region, null].map((region_id) => controlKey({ account_id, region_id, control_id })))
      byKey.set(key, worse(byKey.get(key) ?? outcome, outcome));
  }
  return (control) => byKey.get(controlKey(control));
}

export function controlKey({ account_id, region_id, control_id }: Parameters<OutcomeOf>[0]): string {
  return `${account_id}\0${region_id ?? ''}\0${control_id}`;
}

function worse(left: FailureOutcome, right: FailureOutcome): FailureOutcome {
  return FAILURE_OUTCOMES.indexOf(left) <= FAILURE_OUTCOMES.indexOf(right) ? left : right;
}
