import { type ControlOutcome, ControlOutcomes } from '../changes/control-outcomes.js';
import { isGone, type ResourceChange } from '../changes/failure-life.js';
import { type Batches, pairResources } from '../changes/pair-resources.js';
import type { StoredChanges } from '../changes/stored-changes.js';
import type { FailingResource } from '../scoring/failure.js';

/** A failing resource, or one that is gone, with its row of `failure_changes` if it has one. */
export type ChangedFailure = FailingResource & { readonly change: ResourceChange | null };

/** Shows `visit` each of a day's failures and changes, once. Returns what became of each control's failures. */
export async function visitFailures(
  failing: Batches<FailingResource>,
  changes: StoredChanges | undefined,
  visit: (row: ChangedFailure) => void,
): Promise<ControlOutcome[]> {
  const outcomes = new ControlOutcomes(changes?.isWhole === true);
  for await (const pairs of pairResources(failing, changes?.readRows())) {
    for (const [listed, changed] of pairs) {
      const change = changed?.change ?? null;
      // The two disagree only if a day between was run again, and then the list of what fails is right.
      const row = listed
        ? { change: isGone(change) ? null : change, ...listed }
        : changed && isGone(change) && { suppressed: false, ...changed };
      if (!row) continue;
      outcomes.add(row, row.change);
      visit(row);
    }
  }
  // One that became unconfirmed on an earlier day may be failing still.
  for await (const rows of changes?.readRemembered() ?? [])
    for (const row of rows)
      if (row.state === 'unconfirmed' && !row.suppressed) outcomes.note(row, 'unconfirmed');
  return outcomes.all;
}

export function mapChanges<T>(valueOf: (change: ResourceChange) => T): Record<ResourceChange, T> {
  return {
    began: valueOf('began'),
    returned: valueOf('returned'),
    unsuppressed: valueOf('unsuppressed'),
    suppressed: valueOf('suppressed'),
    unconfirmed: valueOf('unconfirmed'),
    removed: valueOf('removed'),
    fixed: valueOf('fixed'),
    stopped: valueOf('stopped'),
  };
}
