import { ALL_REGIONS } from '../changes/coverage.js';

export const FILTER_FIELDS = ['team', 'account_id', 'region_id', 'standard_id', 'severity'] as const;
export type FilterField = (typeof FILTER_FIELDS)[number];

/** The team of the accounts that have none is the empty text. */
export type Filters = Readonly<Partial<Record<FilterField, string>>> & {
  /** By account. */
  readonly teams?: ReadonlyMap<string, string>;
};

export function isFiltered(filters: Filters): boolean {
  return FILTER_FIELDS.some((field) => filters[field] !== undefined);
}

/** Whether the filters go below whole accounts, which is all that the days before the last two are kept as. */
export function needsControlRows({ region_id, standard_id, severity }: Filters): boolean {
  return (region_id ?? standard_id ?? severity) !== undefined;
}

export function isWantedAccount(id: string, { account_id, team, teams }: Filters): boolean {
  return matchesFilter(id, account_id) && (team === undefined || (teams?.get(id) ?? '') === team);
}

export function isInPlace(
  row: { readonly account_id: string; readonly region_id: string },
  filters: Filters,
): boolean {
  return (
    isWantedAccount(row.account_id, filters) &&
    (row.region_id === ALL_REGIONS || matchesFilter(row.region_id, filters.region_id))
  );
}

export function matchesFilter(value: string, wanted: string | undefined): boolean {
  return wanted === undefined || value === wanted;
}
