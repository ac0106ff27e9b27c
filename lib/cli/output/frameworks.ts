import type { Framework } from '../../figures/frameworks.js';
import { STATUSES } from '../../scoring/control-row.js';
import type { RequirementRow } from '../../scoring/requirements.js';
import { printable, thousands } from '../../wording.js';
import { ENGLISH } from '../../words/english.js';
import { table } from './table.js';

/** As in "PCI DSS: 2 FAILED, 9 PASSED". */
export function frameworkLine({ name, statuses }: Framework<unknown>): string {
  const counts = STATUSES.filter((status) => statuses[status] > 0).map(
    (status) => `${thousands(statuses[status])} ${status}`,
  );
  return `${printable(name) || ENGLISH.requirements.noFramework}: ${counts.join(', ')}`;
}

export function requirementsTable(rows: readonly RequirementRow[]): string {
  return table(
    ['Requirement', 'Status', 'Controls'],
    // With a space, so that 1.2 is not taken for a number, and lined up to the right.
    rows.map(({ requirement, status, controls }) => [`${requirement} `, status, controls.join(', ')]),
  );
}
