import { isGone } from '../changes/failure-life.js';
import type { Batches } from '../changes/pair-resources.js';
import type { StoredChanges } from '../changes/stored-changes.js';
import { copyToKeep } from '../collections.js';
import type { Ageing } from '../scoring/deadlines.js';
import { type FailingResource, isOpen } from '../scoring/failure.js';
import { AcceptedControlsFinder } from './accepted-controls.js';
import { type ChangedResource, packResources, withChangedAge } from './packed-resources.js';
import type { ResourceData, Titles, Unlisted } from './page-data.js';
import { visitFailures } from './visit-failures.js';
import { WorstResources } from './worst-resources.js';

/** These keep a page under 10 MB, and quick to filter. */
export const MOST_RESOURCES = 100_000;
const MOST_GONE = 10_000;

/** A day's resources for its page, and their changes, if it can be compared with the day before. */
export async function gatherResources(
  failing: Batches<FailingResource>,
  changes: StoredChanges | undefined,
  ageing: Ageing,
): Promise<{ resources: Omit<ResourceData, 'accountNames' | 'isFollowed'>; titles: Titles }> {
  const unlisted = new Map<string, Unlisted>();
  const count = ({ control_id, severity, suppressed, accepted, overdue, change }: ChangedResource): void => {
    const key = [control_id, severity, suppressed, accepted, overdue, change].join('\0');
    const group =
      unlisted.get(key) ??
      copyToKeep({ control_id, severity, suppressed, accepted, overdue, change, count: 0 });
    if (group.count++ === 0) unlisted.set(key, group);
  };
  const rows = new WorstResources(MOST_RESOURCES, count);
  const gone = new WorstResources(MOST_GONE, count);
  const titles = new Map<string, string>();
  const accepted = new AcceptedControlsFinder();
  const backlog = { critical: 0, overdue: 0 };
  const outcomes = await visitFailures(failing, changes, (row) => {
    if (row.control_title !== '' && !titles.has(row.control_id))
      titles.set(copyToKeep(row.control_id), copyToKeep(row.control_title));
    const aged = withChangedAge(row, ageing);
    if (isGone(row.change)) {
      gone.add(aged);
      return;
    }
    rows.add(aged);
    accepted.add(row, aged.accepted);
    backlog.critical += Number(row.severity === 'critical' && isOpen(row));
    backlog.overdue += Number(aged.overdue);
  });
  const resources = {
    ageing: { ...ageing, firstDays: [...ageing.firstDays] },
    outcomes,
    areChangesInDoubt: changes?.isWhole === false,
    rows: packResources(rows.finish()),
    gone: changes ? packResources(gone.finish()) : null,
    acceptedControls: accepted.finish(),
    backlog,
    unlisted: [...unlisted.values()],
  };
  return { resources, titles: [...titles].map(([control, title]) => [control, title, '']) };
}
