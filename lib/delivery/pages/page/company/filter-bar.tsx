import type { JSX } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import { FILTER_FIELDS, type FilterField, type Filters } from '../../../../figures/filters.js';
import type { CompanyData } from '../../../../figures/page-data.js';
import { type CompanyHistory, filteredRows } from '../../../../figures/view.js';
import { cellsOf, headerOf } from '../../../../results/tables.js';
import { searchesIn, type Sheet, useBrowser, useChoice } from '../browser.js';
import { useLabels } from '../parts/labels.js';
import { ExportButtons } from '../parts/tools.js';
import { useWords } from '../words-context.js';
import { choiceName, filterValues, useValueLabel } from './filter-choices.js';

interface FilterBarProps {
  readonly data: CompanyData;
  readonly history: CompanyHistory;
  readonly filters: Filters;
  /** Under the filters. */
  readonly rowCount: number;
}

/** On a phone it is folded, or it would fill the first screen. */
export function FilterBar({ data, history, filters, rowCount }: FilterBarProps): JSX.Element {
  const words = useWords();
  const { day } = useLabels();
  const { address, go } = useBrowser();
  const [isUnfolded, setUnfolded] = useState(false);
  const values = useMemo(() => filterValues(data, history), [data, history]);
  const clear = (): void => {
    const names = [
      ...FILTER_FIELDS.map(choiceName),
      'overdue',
      'failed',
      ...searchesIn(address).map(([name]) => name),
    ];
    go(Object.fromEntries(names.map((name) => [name, undefined])));
  };
  // As the published `control_status` files have them.
  const sheet = (): Sheet => {
    const header = headerOf('control_status', { ...day, layout: 'company' });
    const rows = [header, ...cellsOf(header, day, filteredRows(data, filters))];
    return { name: `${day.company}-${day.date}-controls`, rows, hasByteOrderMark: false };
  };
  return (
    <form class={`filters needs-script ${isUnfolded ? '' : 'folded'}`} aria-label={words.filters}>
      <button
        type="button"
        name="filters"
        aria-expanded={isUnfolded}
        onClick={() => setUnfolded(!isUnfolded)}
      >
        {words.filters}
      </button>
      {FILTER_FIELDS.map((field) => (
        <Filter field={field} values={values[field]} />
      ))}
      <button type="button" name="clear" onClick={clear}>
        {words.clear}
      </button>
      <ExportButtons count={rowCount} sheet={sheet} />
    </form>
  );
}

function Filter({ field, values }: { field: FilterField; values: readonly string[] }): JSX.Element | null {
  const words = useWords();
  const labelOf = useValueLabel();
  const [chosen, choose] = useChoice(choiceName(field));
  // A link may be older than the page, and name what it no longer has.
  const offered = chosen === undefined || values.includes(chosen) ? values : [...values, chosen];
  if (offered.length === 0) return null;
  return (
    <label>
      {words.fields[field]}
      <select name={field} onChange={({ currentTarget }) => choose(offered[currentTarget.selectedIndex - 1])}>
        <option selected={chosen === undefined}>{words.all}</option>
        {offered.map((value) => (
          <option value={value} selected={value === chosen}>
            {labelOf(field, value)}
          </option>
        ))}
      </select>
    </label>
  );
}
