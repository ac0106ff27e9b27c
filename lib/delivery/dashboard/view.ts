import { type Change, listChanges } from '../../changes/control-changes.js';
import type { ControlRow, Status } from '../../scoring/control-row.js';
import { RULE_SETS } from '../../scoring/rules.js';
import type { Tally } from '../../scoring/tally.js';
import {
  type AccountFigures,
  accountFigures,
  allCounted,
  dayTally,
  type Fix,
  fixesOf,
  type StandardFigures,
  standardFigures,
  statusCounts,
  tallyOfAccounts,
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
}

/** What the page shows under some filters. */
export interface View {
  readonly tally: Tally;
  /** Undefined without an earlier day under the same rules. */
  readonly earlierTally: Tally | undefined;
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
  return {
    today,
    previous: days.at(-2),
    rows: rows ? unpackRows(rows) : undefined,
    earlierRows: earlierRows ? unpackRows(earlierRows) : undefined,
  };
}

/** Whether the filters go below whole accounts, which is all that the days before the last two are kept as. */
export function isBelowAccounts({ region_id, standard_id, severity }: Filters): boolean {
  return (region_id ?? standard_id ?? severity) !== undefined;
}

export function viewOf(history: CompanyHistory, filters: Filters): View {
  const { today, previous } = history;
  const rules = RULE_SETS[today.rules];
  const active = FILTER_FIELDS.filter((field) => filters[field] !== undefined);
  const matches = (row: ControlRow): boolean => active.every((field) => row[field] === filters[field]);
  const rows = history.rows?.filter(matches) ?? [];
  const earlierRows = history.rows && history.earlierRows?.filter(matches);
  const accounts = history.rows ? accountFigures(rows, rules) : summaryAccounts(today, filters.account_id);
  const counted = allCounted(rows, rules);
  const comparable = previous?.rules === today.rules ? previous : undefined;
  return {
    tally: tallyOfAccounts(accounts),
    earlierTally: isBelowAccounts(filters)
      ? earlierRows && tallyOfAccounts(accountFigures(earlierRows, rules))
      : comparable && dayTally(comparable, filters.account_id),
    rows,
    statuses: statusCounts(counted),
    accounts,
    standards: standardFigures(rows, rules),
    fixes: fixesOf(counted),
    changes: earlierRows && listChanges(earlierRows, rows, rules),
  };
}

/** For a day of the Databricks job, which has no control rows. */
function summaryAccounts({ accounts }: DayData, only?: string): AccountFigures[] {
  return accounts
    .filter(([account]) => only === undefined || account === only)
    .map(([account, total, passed]) => ({ account, tally: { total, passed }, regions: new Map() }));
}
