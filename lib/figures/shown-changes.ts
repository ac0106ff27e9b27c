import { type Change, worstChangeFirst } from '../changes/control-changes.js';
import {
  controlKey,
  type ControlOutcome,
  outcomeLookup,
  type OutcomeOf,
} from '../changes/control-outcomes.js';
import type { Gap } from '../changes/coverage.js';
import { groupBy } from '../collections.js';
import { combineStatuses, type Status } from '../scoring/control-row.js';
import { REGION_DECIMALS, scoreNumber } from '../scoring/percent.js';
import type { RuleSet } from '../scoring/rules.js';
import { sumOf, tallyOfStatus } from '../scoring/tally.js';
import { type ChangedControl, changedControls, filteredChanges } from './changed-controls.js';
import type { ControlTable } from './control-table.js';
import { type Filters, isFiltered, isInPlace } from './filters.js';

/** A row of "What changed". */
export interface ShownChange extends Change {
  /** What its control added to the company's score. Only the first row of a control has it. */
  readonly points?: number;
  /** Whether another row differs from it in nothing else. */
  readonly needsStandard: boolean;
}

/** The changes of controls between two days, under any filter. */
export class ShownChanges {
  private readonly changed: readonly ChangedControl[];
  private readonly unfiltered: ReadonlyMap<string, Change>;
  private readonly outcomeOf: OutcomeOf;

  constructor(
    private readonly earlier: ControlTable,
    private readonly later: ControlTable,
    private readonly rules: RuleSet,
    private readonly gaps: readonly Gap[],
    outcomes: readonly ControlOutcome[],
  ) {
    this.changed = changedControls(earlier, later, rules);
    this.outcomeOf = outcomeLookup(outcomes);
    const changes = filteredChanges(this.changed, {}, rules, gaps, this.outcomeOf);
    this.unfiltered = new Map(changes.map((change) => [keyOf(change), change]));
  }

  under(filters: Filters): ShownChange[] {
    const changes = isFiltered(filters) ? this.filtered(filters) : [...this.unfiltered.values()];
    const alike = groupBy(changes, controlKey);
    const shown = changes.map((change) => ({
      needsStandard: alike.get(controlKey(change))?.length !== 1,
      ...change,
    }));
    return isFiltered(filters) || this.rules.overallTotal === 'controlRows' ? shown : this.moversFirst(shown);
  }

  /** A row that is there without the filter stays as it is. A control may also have changed in one region alone. */
  private filtered(filters: Filters): Change[] {
    const gaps = this.gaps.filter((gap) => isInPlace(gap, filters));
    const inRegion = <T extends Pick<Change, 'region_id'>>(row: T): T => ({
      ...row,
      region_id: row.region_id ?? filters.region_id ?? null,
    });
    return filteredChanges(this.changed, filters, this.rules, gaps, (control) =>
      this.outcomeOf(inRegion(control)),
    )
      .map((change) => this.unfiltered.get(keyOf(change)) ?? inRegion(change))
      .sort(worstChangeFirst);
  }

  /** Each control's points are what it adds after those above it, so that they add up to the score's change. */
  private moversFirst(changes: readonly ShownChange[]): ShownChange[] {
    const before = statusByControl(this.earlier);
    const after = statusByControl(this.later);
    let tally = sumOf([...before.values()].map((status) => tallyOfStatus(status, this.rules)));
    const movers: ShownChange[] = [];
    for (const [control, own] of groupBy(changes, (change) => change.control_id)) {
      const first = causeAmong(own, before.get(control), after.get(control));
      const was = tallyOfStatus(before.get(control), this.rules);
      const is = tallyOfStatus(after.get(control), this.rules);
      if (first === undefined || (was.total === is.total && was.passed === is.passed)) continue;
      const next = {
        total: tally.total + is.total - was.total,
        passed: tally.passed + is.passed - was.passed,
      };
      const points = Number(((scoreNumber(next) ?? 0) - (scoreNumber(tally) ?? 0)).toFixed(REGION_DECIMALS));
      movers.push({ ...first, points }, ...own.filter((change) => change !== first));
      tally = next;
    }
    const moved = new Set(movers.map((change) => change.control_id));
    return [...movers, ...changes.filter((change) => !moved.has(change.control_id))];
  }
}

/** The row that took the control to its worse status, or from it. Others may have changed to no effect. */
function causeAmong(
  rows: readonly ShownChange[],
  was: Status | undefined,
  is: Status | undefined,
): ShownChange | undefined {
  const isWorse = is !== undefined && combineStatuses(is, was ?? is) === is;
  return rows.find(({ before, after }) => (isWorse ? after === is : before === was)) ?? rows[0];
}

function keyOf(change: Change): string {
  return `${controlKey(change)}\0${change.standard_id ?? ''}`;
}

function statusByControl({ kinds }: ControlTable): Map<string, Status> {
  const statuses = new Map<string, Status>();
  for (const { control_id, control_status } of kinds)
    statuses.set(control_id, combineStatuses(statuses.get(control_id) ?? control_status, control_status));
  return statuses;
}
