import { differenceOf } from '../../changes/comparable.js';
import { type Change, listChanges } from '../../changes/control-changes.js';
import type { Gap } from '../../results/days/coverage.js';
import type { ControlRow, Status } from '../../scoring/control-row.js';
import { RULE_SETS } from '../../scoring/rules.js';
import type { Tally } from '../../scoring/tally.js';
import {
  type AccountFigures,
  accountFigures,
  countedSeverity,
  dayTally,
  type Fix,
  fixesOf,
  overallTally,
  type SeverityOf,
  type StandardFigures,
  standardFigures,
  statusCounts,
} from './figures.js';
import { unpackRows } from './packed-rows.js';
import type { CompanyData, DayData } from './page-data.js';

export const FILTER_FIELDS = ['account_id', 'region_id', 'standard_id', 'severity'] as const;
export type FilterField = (typeof FILTER_FIELDS)[number];
export type Filters = Readonly<Partial<Record<FilterField, string>>>;

export interface CompanyHistory {
  readonly today: DayData;
  readonly previous: DayData | undefined;
  readonly rows: readonly ControlRow[] | undefined;
  readonly earlierRows: readonly ControlRow[] | undefined;
  readonly severityOf: SeverityOf;
}

/** What the page shows under some filters. */
export interface View {
  readonly tally: Tally;
  /** Undefined without an earlier day that was scored in the same way. */
  readonly earlierTally: Tally | undefined;
  /** Whether the last day, and the one before, have a gap within the filters. */
  readonly hasGap: boolean;
  readonly hadGap: boolean;
  readonly rows: readonly ControlRow[];
  readonly statuses: Readonly<Record<Status, number>>;
  readonly accounts: readonly AccountFigures[];
  readonly standards: readonly StandardFigures[];
  readonly fixes: readonly Fix[];
  readonly changes: readonly Change[] | undefined;
}

export function historyOf({ days, rows, earlierRows }: CompanyData): CompanyHistory {
  const today = days.at(-1);
  if (today === undefined) throw new Error('A page needs a published day');
  const unpacked = rows ? unpackRows(rows) : undefined;
  return {
    today,
    previous: days.at(-2),
    severityOf: countedSeverity(unpacked ?? [], RULE_SETS[today.rules]),
    rows: unpacked,
    earlierRows: earlierRows ? unpackRows(earlierRows) : undefined,
  };
}

/** Whether the filters go below whole accounts, which is all that the days before the last two are kept as. */
export function isBelowAccounts({ region_id, standard_id, severity }: Filters): boolean {
  return (region_id ?? standard_id ?? severity) !== undefined;
}

export function filterValue(field: FilterField, row: ControlRow, { severityOf }: CompanyHistory): string {
  return field === 'severity' ? severityOf(row) : row[field];
}

export function hasGap(day: DayData, filters: Filters): boolean {
  return gapsWithin(day, filters).length > 0;
}

function gapsWithin({ gaps }: DayData, { account_id, region_id }: Filters): Gap[] {
  return gaps.filter(
    (gap) =>
      gap.account_id === (account_id ?? gap.account_id) && gap.region_id === (region_id ?? gap.region_id),
  );
}

export function viewOf(history: CompanyHistory, filters: Filters): View {
  const { today, previous, severityOf } = history;
  const rules = RULE_SETS[today.rules];
  const active = FILTER_FIELDS.filter((field) => filters[field] !== undefined);
  const matches = (row: ControlRow): boolean =>
    active.every((field) => filterValue(field, row, history) === filters[field]);
  const rows = history.rows?.filter(matches) ?? [];
  const earlierRows = history.rows && history.earlierRows?.filter(matches);
  const comparable = previous && !differenceOf(previous, today) ? previous : undefined;
  return {
    tally: history.rows ? overallTally(rows, rules) : dayTally(today, filters.account_id),
    earlierTally: isBelowAccounts(filters)
      ? earlierRows && overallTally(earlierRows, rules)
      : comparable && dayTally(comparable, filters.account_id),
    hasGap: hasGap(today, filters),
    hadGap: previous !== undefined && hasGap(previous, filters),
    rows,
    statuses: statusCounts(rows, rules),
    accounts: history.rows ? accountFigures(rows, rules) : summaryAccounts(today, filters.account_id),
    standards: standardFigures(rows, rules, severityOf),
    fixes: fixesOf(rows, rules, severityOf),
    changes: earlierRows && listChanges(earlierRows, rows, rules, gapsWithin(today, filters)),
  };
}

/** For a day of the Databricks job, which has no control rows. */
function summaryAccounts({ accounts }: DayData, only?: string): AccountFigures[] {
  return accounts
    .filter(([account]) => only === undefined || account === only)
    .map(([account, total, passed]) => ({ account, tally: { total, passed }, regions: new Map() }));
}
