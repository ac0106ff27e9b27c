import { placeKey } from '../changes/coverage.js';
import { copyToKeep } from '../collections.js';
import type { Failure } from '../scoring/failure.js';
import type { RuleSet } from '../scoring/rules.js';
import { type ControlTable, groupByKind, type RowGroup } from './control-table.js';
import type { AcceptedControls } from './page-data.js';
import { type Fix, rankFixes } from './scores.js';

type Checked = Pick<Failure, 'account_id' | 'region_id' | 'control_id' | 'suppressed'>;

/** Finds the controls that have accepted failures in each place. It takes failures in the order of the files. */
export class AcceptedControlsFinder {
  private readonly places: AcceptedControls = [];
  private current?: { first: Checked; hasAccepted: boolean; hasOpen: boolean };

  add(failure: Checked, isAccepted: boolean): void {
    if (failure.suppressed) return;
    const { account_id, region_id, control_id } = this.current?.first ?? {};
    if (
      failure.control_id !== control_id ||
      failure.region_id !== region_id ||
      failure.account_id !== account_id
    )
      this.endControl();
    this.current ??= { first: failure, hasAccepted: false, hasOpen: false };
    this.current[isAccepted ? 'hasAccepted' : 'hasOpen'] = true;
  }

  finish(): AcceptedControls {
    this.endControl();
    return this.places;
  }

  private endControl(): void {
    const { current, places } = this;
    this.current = undefined;
    if (!current?.hasAccepted) return;
    const { account_id: account, region_id: region, control_id } = current.first;
    if (places.at(-1)?.account !== account || places.at(-1)?.region !== region)
      places.push(copyToKeep({ account, region, wholly: [], partly: [] }));
    places.at(-1)?.[current.hasOpen ? 'partly' : 'wholly'].push(copyToKeep(control_id));
  }
}

/**
 * What is left to fix. A control is not listed for a place in which all of its failures are accepted, and gains
 * nothing where any is, since it would go on failing. `groups` are the table's.
 */
export function openFixes(
  table: ControlTable,
  groups: readonly RowGroup[],
  rules: RuleSet,
  accepted: AcceptedControls,
): Fix[] {
  if (accepted.length === 0) return rankFixes(groups, rules);
  const byPlace = new Map(accepted.map((each) => [placeKey(each.account, each.region), each]));
  const groupsOf = (controlsIn: (place: AcceptedControls[number]) => string[], isIn: boolean): RowGroup[] => {
    const places = table.places.map((place) => {
      const own = byPlace.get(placeKey(place.account_id, place.region_id));
      const controls = new Set(own && controlsIn(own));
      if (controls.size === 0) return isIn ? { ...place, rows: [] } : place;
      return { ...place, rows: place.rows.filter(({ control_id }) => controls.has(control_id) === isIn) };
    });
    return groupByKind({ ...table, places });
  };
  return rankFixes(groups, rules, {
    open: groupsOf(({ wholly }) => wholly, false),
    stuck: groupsOf(({ wholly, partly }) => [...wholly, ...partly], true),
  });
}
