import type { ComponentChildren, JSX } from 'preact';
import { useMemo } from 'preact/hooks';
import { SEVERITIES } from '../../../scoring/control-row.js';
import { standardName } from '../standards.js';
import { type CompanyHistory, FILTER_FIELDS, type FilterField, type Filters, filterValue } from '../view.js';
import { useWords } from './words/context.js';
import type { Words } from './words/english.js';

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
  const choices = useMemo(
    () =>
      FILTER_FIELDS.filter((field) => hasSeverities || field !== 'severity').map((field) => ({
        field,
        values: valuesOf(field, history),
      })),
    [history, hasSeverities],
  );
  return (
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
              <option value={value}>{labelOf(field, value, words)}</option>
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
  );
}

function valuesOf(field: FilterField, history: CompanyHistory): string[] {
  const { today, rows = [] } = history;
  if (field === 'account_id') return today.accounts.map(([id]) => id);
  const values = new Set<string>();
  for (const row of rows) values.add(filterValue(field, row, history));
  return field === 'severity' ? SEVERITIES.filter((severity) => values.has(severity)) : [...values].sort();
}

function labelOf(field: FilterField, value: string, words: Words): string {
  if (field === 'standard_id') return standardName(value) || words.noStandard;
  const severity = field === 'severity' && SEVERITIES.find((each) => each === value);
  return severity ? words.severities[severity] : value;
}
