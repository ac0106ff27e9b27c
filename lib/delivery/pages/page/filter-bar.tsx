import type { ComponentChildren, JSX } from 'preact';
import { useMemo } from 'preact/hooks';
import { ALL_REGIONS } from '../../../changes/coverage.js';
import { FILTER_FIELDS, type FilterField, type Filters } from '../../../figures/filters.js';
import { silentAccounts } from '../../../figures/scores.js';
import type { CompanyHistory } from '../../../figures/view.js';
import { SEVERITIES } from '../../../scoring/control-row.js';
import { namedAccount } from '../../../wording.js';
import type { Words } from '../../../words/english.js';
import { standardName } from '../../../words/standards.js';
import { type Labels, type Names, useLabels, useNames } from './labels.js';
import { useWords } from './words-context.js';

interface FilterBarProps {
  readonly history: CompanyHistory;
  readonly hasSeverities: boolean;
  readonly filters: Filters;
  readonly onChange: (filters: Filters) => void;
  readonly children: ComponentChildren;
}

export function FilterBar({
  history,
  hasSeverities,
  filters,
  onChange,
  children,
}: FilterBarProps): JSX.Element {
  const words = useWords();
  const labels = { ...useLabels(), ...useNames() };
  const choices = useMemo(
    () =>
      FILTER_FIELDS.filter((field) => hasSeverities || field !== 'severity').map((field) => ({
        field,
        values: valuesOf(field, history),
      })),
    [history, hasSeverities],
  );
  const chosen = FILTER_FIELDS.flatMap((field) => {
    const value = filters[field];
    return value === undefined ? [] : [`${words.fields[field]}: ${labelOf(field, value, words, labels)}`];
  });
  return (
    <>
      {chosen.length > 0 && (
        <p id="filtered" class="notice on-paper">
          {words.filteredTo(chosen.join(' · '))}
        </p>
      )}
      <form class="filters needs-script" aria-label={words.filters}>
        {choices.map(({ field, values }) => (
          <label>
            {words.fields[field]}
            <select
              name={field}
              onChange={({ currentTarget }) =>
                onChange({ ...filters, [field]: values[currentTarget.selectedIndex - 1] })
              }
            >
              <option>{words.all}</option>
              {values.map((value) => (
                <option value={value}>{labelOf(field, value, words, labels)}</option>
              ))}
            </select>
          </label>
        ))}
        <div class="actions">
          <button type="reset" onClick={() => onChange({})}>
            {words.clear}
          </button>
          {children}
        </div>
      </form>
    </>
  );
}

function valuesOf(field: FilterField, history: CompanyHistory): string[] {
  const { today, table: { kinds = [], places = [] } = {} } = history;
  if (field === 'account_id') return [...today.accounts.map(([id]) => id), ...silentAccounts(today)].sort();
  if (field === 'region_id')
    return [...new Set([...places, ...today.gaps].map((place) => place.region_id))]
      .filter((id) => id !== ALL_REGIONS)
      .sort();
  const values = new Set(
    kinds.map((kind) => (field === 'severity' ? kind.countedSeverity : kind.standard_id)),
  );
  return field === 'severity' ? SEVERITIES.filter((severity) => values.has(severity)) : [...values].sort();
}

function labelOf(
  field: FilterField,
  value: string,
  words: Words,
  { accounts, silent }: Labels & Names,
): string {
  if (field === 'account_id')
    return namedAccount(value, accounts.get(value)) + (silent.has(value) ? ` · ${words.missing}` : '');
  if (field === 'standard_id') return standardName(value) || words.noStandard;
  const severity = field === 'severity' && SEVERITIES.find((each) => each === value);
  return severity ? words.severities[severity] : value;
}
