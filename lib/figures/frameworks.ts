import { groupBy } from '../collections.js';
import type { Status } from '../scoring/control-row.js';

export interface Framework<Row> {
  readonly name: string;
  readonly rows: readonly Row[];
  readonly statuses: Readonly<Record<Status, number>>;
}

/** Each framework's requirements, and how many of them have each status. */
export function frameworksOf<Row extends { readonly framework: string; readonly status: Status }>(
  requirements: readonly Row[],
): Framework<Row>[] {
  return [...groupBy(requirements, ({ framework }) => framework)].map(([name, rows]) => {
    const statuses = { PASSED: 0, FAILED: 0, UNKNOWN: 0, NO_DATA: 0 };
    for (const { status } of rows) statuses[status]++;
    return { name, rows, statuses };
  });
}
