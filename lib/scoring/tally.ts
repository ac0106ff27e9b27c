import { combineStatuses, type ControlRow, type Status } from './control-row.js';
import type { RuleSet, Total } from './rules.js';

/** How many controls a score counts, and how many of them pass. */
export interface Tally {
  readonly total: number;
  readonly passed: number;
}

export function sumOf(tallies: Iterable<Tally>): Tally {
  const sum = { total: 0, passed: 0 };
  for (const { total, passed } of tallies) {
    sum.total += total;
    sum.passed += passed;
  }
  return sum;
}

/** Whether a control with this status adds to the total and to the passed count: 1 or 0 each. */
export function tallyOfStatus(status: Status | undefined, rules: RuleSet): Tally {
  const counts = status !== undefined && (status !== 'NO_DATA' || rules.noDataControls === 'counted');
  return { total: Number(counts), passed: Number(status === 'PASSED') };
}

/** Counts control rows toward one score. */
export class ScoreCounter implements Tally {
  total = 0;
  passed = 0;
  private readonly statusByControl = new Map<string, Status>();

  constructor(
    private readonly rules: RuleSet,
    private readonly unit: Total = 'controlRows',
  ) {}

  /** `times` is how many rows this one stands for. */
  add({ control_id, control_status }: Pick<ControlRow, 'control_id' | 'control_status'>, times = 1): void {
    if (this.unit === 'controlRows') {
      this.count(control_status, times);
      return;
    }
    const before = this.statusByControl.get(control_id);
    if (before === control_status || (before && combineStatuses(before, control_status) === before)) return;
    this.statusByControl.set(control_id, control_status);
    this.count(before, -1);
    this.count(control_status, 1);
  }

  private count(status: Status | undefined, times: number): void {
    const { total, passed } = tallyOfStatus(status, this.rules);
    this.total += total * times;
    this.passed += passed * times;
  }
}
