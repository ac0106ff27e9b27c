import { useMemo } from 'preact/hooks';
import { ALL_REGIONS } from '../../../../changes/coverage.js';
import { compareNumerically } from '../../../../collections.js';
import type { FilterField, Filters } from '../../../../figures/filters.js';
import type { CompanyData } from '../../../../figures/page-data.js';
import { silentAccounts } from '../../../../figures/scores.js';
import type { CompanyHistory } from '../../../../figures/view.js';
import { SEVERITIES } from '../../../../scoring/control-row.js';
import { namedAccount } from '../../../../wording.js';
import { standardName } from '../../../../words/standards.js';
import { useBrowser } from '../browser.js';
import { useLabels, useNames } from '../parts/labels.js';
import { useWords } from '../words-context.js';

/** A filter's name in the address. */
export function choiceName(field: FilterField): string {
  return field.replace('_id', '');
}

export function useFilters(data: CompanyData): Filters {
  const { team, account, region, standard, severity } = useBrowser().address;
  const teams = useMemo(() => new Map(data.teams), [data]);
  return useMemo(
    () => ({ teams, team, account_id: account, region_id: region, standard_id: standard, severity }),
    [teams, team, account, region, standard, severity],
  );
}

/** What each filter offers. One that offers nothing is not shown. */
export function filterValues(
  { teams, hasSeverities }: CompanyData,
  history: CompanyHistory,
): Record<FilterField, string[]> {
  const { today, table: { kinds = [], places = [] } = {} } = history;
  const distinct = (values: readonly string[]): string[] => [...new Set(values)].sort(compareNumerically);
  const accounts = distinct([...today.accounts.map(([id]) => id), ...silentAccounts(today)]);
  const teamOf = new Map(teams);
  const hasTeamless = teams.length > 0 && accounts.some((id) => !teamOf.has(id));
  return {
    team: [...distinct([...teamOf.values()]), ...(hasTeamless ? [''] : [])],
    account_id: accounts,
    region_id: distinct([...places, ...today.gaps].map((place) => place.region_id)).filter(
      (id) => id !== ALL_REGIONS,
    ),
    standard_id: distinct(kinds.map((kind) => kind.standard_id)),
    severity: SEVERITIES.filter(
      (each) => hasSeverities && kinds.some((kind) => kind.countedSeverity === each),
    ),
  };
}

export function useValueLabel(): (field: FilterField, value: string) => string {
  const words = useWords();
  const { accounts } = useNames();
  const { silent } = useLabels();
  return (field, value) => {
    if (field === 'account_id')
      return namedAccount(value, accounts.get(value)) + (silent.has(value) ? ` · ${words.missing}` : '');
    if (field === 'standard_id') return standardName(value) || words.noStandard;
    if (field === 'team') return value || words.noTeam;
    const severity = field === 'severity' && SEVERITIES.find((each) => each === value);
    return severity ? words.severities[severity] : value;
  };
}
