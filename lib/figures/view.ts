import { comparedDay } from '../changes/comparable.js';
import type { ControlRow, Status } from '../scoring/control-row.js';
import { RULE_SETS } from '../scoring/rules.js';
import type { Tally } from '../scoring/tally.js';
import { openFixes } from './accepted-controls.js';
import {
  type ControlTable,
  controlTable,
  countedSeverity,
  filterTable,
  groupByKind,
  matchesKind,
} from './control-table.js';
import { entryAt } from './dictionary.js';
import { type Filters, isInPlace, isWantedAccount, needsControlRows } from './filters.js';
import { unpackRows } from './packed-rows.js';
import type { AcceptedControls, CompanyData, DayData } from './page-data.js';
import { RequirementIndex } from './requirement-index.js';
import { type ResourceHistory, resourceHistory, type ResourceView, resourceView } from './resource-view.js';
import {
  type AccountFigures,
  accountFigures,
  dayTally,
  type Fix,
  overallTally,
  type StandardFigures,
  standardFigures,
  statusCounts,
  withSilentPlaces,
} from './scores.js';
import { type ShownChange, ShownChanges } from './shown-changes.js';

export interface CompanyHistory {
  readonly today: DayData;
  readonly previous: DayData | undefined;
  readonly table: ControlTable | undefined;
  readonly earlierTable: ControlTable | undefined;
  readonly changes: ShownChanges | undefined;
  readonly resources: ResourceHistory | undefined;
  readonly requirements: RequirementIndex | undefined;
  readonly acceptedControls: AcceptedControls;
}

/** What the page shows under some filters. */
export interface View {
  readonly tally: Tally;
  /** Undefined without an earlier day that was scored in the same way. */
  readonly earlierTally: Tally | undefined;
  /** Whether the last day, and the one before, have a gap within the filters. */
  readonly hasGap: boolean;
  readonly hadGap: boolean;
  readonly rowCount: number;
  readonly statuses: Readonly<Record<Status, number>>;
  readonly accounts: readonly AccountFigures[];
  readonly standards: readonly StandardFigures[];
  readonly fixes: readonly Fix[];
  readonly changes: readonly ShownChange[] | undefined;
  readonly resources: ResourceView | undefined;
}

export function unpackHistory(data: CompanyData): CompanyHistory {
  const { days, rows, earlierRows, resources, titles, requirements } = data;
  const today = days.at(-1);
  if (today === undefined) throw new Error('A page needs a published day');
  const rules = RULE_SETS[today.rules];
  const severityOf = countedSeverity(rows ?? { controls: [] }, rules);
  const table = rows ? controlTable(rows, severityOf) : undefined;
  const earlierTable = table && earlierRows ? controlTable(earlierRows, severityOf) : undefined;
  return {
    today,
    previous: days.at(-2),
    table,
    earlierTable,
    changes:
      table &&
      earlierTable &&
      new ShownChanges(earlierTable, table, rules, today.gaps, resources?.outcomes ?? []),
    resources: resources ? resourceHistory(resources, table, earlierTable, titles) : undefined,
    requirements: requirements ? new RequirementIndex(requirements.controls, requirements.places) : undefined,
    acceptedControls: resources?.acceptedControls ?? [],
  };
}

export function hasGap({ gaps }: DayData, filters: Filters): boolean {
  return gaps.some((gap) => isInPlace(gap, filters));
}

export function filteredView(history: CompanyHistory, filters: Filters): View {
  const { today, previous, earlierTable, changes, resources } = history;
  const rules = RULE_SETS[today.rules];
  const table = history.table && filterTable(history.table, filters);
  const groups = table ? groupByKind(table) : [];
  const compared = comparedDay([previous, today]);
  const gaps = today.gaps.filter((gap) => isInPlace(gap, filters));
  return {
    tally: (table ? undefined : dayTally(today, filters)) ?? overallTally(groups, rules),
    earlierTally:
      (compared && !needsControlRows(filters) ? dayTally(compared, filters) : undefined) ??
      (earlierTable && overallTally(groupByKind(filterTable(earlierTable, filters)), rules)),
    hasGap: gaps.length > 0,
    hadGap: previous !== undefined && hasGap(previous, filters),
    rowCount: groups.reduce((sum, { count }) => sum + count, 0),
    statuses: statusCounts(groups, rules),
    accounts: table ? withSilentPlaces(accountFigures(table, rules), gaps) : summaryAccounts(today, filters),
    standards: standardFigures(groups, rules),
    fixes: table ? openFixes(table, groups, rules, history.acceptedControls) : [],
    changes: changes?.under(filters),
    resources: resources && resourceView(resources, filters),
  };
}

/** The last day's rows under the filters, whole, as the files have them. */
export function filteredRows({ rows, days }: CompanyData, filters: Filters): ControlRow[] {
  if (rows === null) return [];
  const severityOf = countedSeverity(rows, RULE_SETS[entryAt(days, days.length - 1).rules]);
  return unpackRows(rows).filter(
    (row) =>
      isInPlace(row, filters) &&
      matchesKind({ standard_id: row.standard_id, countedSeverity: severityOf(row) }, filters),
  );
}

/** For a day that has only summaries. */
function summaryAccounts({ accounts }: DayData, filters: Filters): AccountFigures[] {
  return accounts
    .filter(([account]) => isWantedAccount(account, filters))
    .map(([account, total, passed]) => ({ account, tally: { total, passed }, regions: new Map() }));
}
