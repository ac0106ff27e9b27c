import { compareResources, type ResourceDay } from '../changes/resource-changes.js';
import { copyToKeep } from '../collections.js';
import { type Ageing, withAge } from '../scoring/deadlines.js';
import { type ChangedResource, packResources } from './packed-resources.js';
import type { ResourceData, Unlisted } from './page-data.js';
import { WorstResources } from './worst-resources.js';

/** These keep a page under 10 MB, and quick to filter. */
export const MOST_RESOURCES = 100_000;
const MOST_GONE = 10_000;

/** A day's resources for its page, and how they changed since `earlier`, if that can be compared with it. */
export async function gatherResources(
  day: ResourceDay,
  earlier: ResourceDay | undefined,
  ageing: Ageing,
  accountNames: readonly [string, string][],
): Promise<ResourceData> {
  const unlisted = new Map<string, Unlisted>();
  const count = ({ control_id, severity, suppressed, overdue, change }: ChangedResource): void => {
    const key = [control_id, severity, suppressed, overdue, change].join('\0');
    const group =
      unlisted.get(key) ?? copyToKeep({ control_id, severity, suppressed, overdue, change, count: 0 });
    if (group.count++ === 0) unlisted.set(key, group);
  };
  const rows = new WorstResources(MOST_RESOURCES, count);
  const gone = new WorstResources(MOST_GONE, count);
  const titles = new Map<string, string>();
  await compareResources(earlier, day, ({ before, after, change = null }) => {
    const row = after ?? before;
    if (row === undefined) return;
    if (row.control_title !== '' && !titles.has(row.control_id))
      titles.set(copyToKeep(row.control_id), copyToKeep(row.control_title));
    if (after ?? change) (after ? rows : gone).add(withAge({ change, ...row }, ageing));
  });
  return {
    ageing: { ...ageing, firstDays: [...ageing.firstDays] },
    accountNames: [...new Map(accountNames)],
    controlTitles: [...titles],
    rows: packResources(rows.finish()),
    gone: earlier?.hasResources ? packResources(gone.finish()) : null,
    unlisted: [...unlisted.values()],
  };
}
