import type { JSX } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import { differenceOf } from '../../../changes/comparable.js';
import type { CompanyData } from '../page-data.js';
import { type CompanyHistory, type Filters, historyOf, viewOf } from '../view.js';
import { Changes } from './changes.js';
import { exportRows } from './export-rows.js';
import { FilterBar } from './filter-bar.js';
import { FixFirst } from './fix-first.js';
import { Headline } from './headline.js';
import { HeatMap, Standards } from './score-grids.js';
import { type DrawTrend, Trend } from './trend.js';
import { useWords } from './words/context.js';
import type { Words } from './words/english.js';

export function CompanyPage({ data, drawTrend }: { data: CompanyData; drawTrend?: DrawTrend }): JSX.Element {
  const words = useWords();
  const [filters, setFilters] = useState<Filters>({});
  const history = useMemo(() => historyOf(data), [data]);
  const view = useMemo(() => viewOf(history, filters), [history, filters]);
  const since = history.previous && words.since(history.previous.date);
  const noComparison = whyNotCompared(history, words);
  const noRows = history.rows ? words.nothingMatches : words.noDetail;
  return (
    <>
      <FilterBar history={history} hasSeverities={data.hasSeverities} filters={filters} onChange={setFilters}>
        <button
          type="button"
          disabled={view.rows.length === 0}
          onClick={() => exportRows(data.company, history.today.date, view.rows)}
        >
          {words.exportRows(view.rows.length)}
        </button>
      </FilterBar>
      <div class="columns lead">
        <Headline view={view} since={since} noComparison={noComparison} />
        <Trend days={data.days} filters={filters} draw={drawTrend} />
      </div>
      <div class="columns">
        <FixFirst view={view} whenEmpty={view.rows.length > 0 ? words.nothingFails : noRows} />
        <Changes changes={view.changes} since={since} noComparison={noComparison} />
      </div>
      <HeatMap accounts={view.accounts} whenEmpty={noRows} />
      <Standards standards={view.standards} hasSeverities={data.hasSeverities} whenEmpty={noRows} />
    </>
  );
}

function whyNotCompared({ today, previous }: CompanyHistory, words: Words): string {
  if (previous === undefined) return words.firstDay;
  const difference = differenceOf(previous, today);
  if (difference === undefined) return words.noDetail;
  return (difference === 'rules' ? words.otherRules : words.otherWindow)(previous.date);
}
