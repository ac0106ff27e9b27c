import type { JSX } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import { methodDifference } from '../../../changes/comparable.js';
import { FILTER_FIELDS, type Filters } from '../../../figures/filters.js';
import type { CompanyData } from '../../../figures/page-data.js';
import { silentAccounts } from '../../../figures/scores.js';
import { type CompanyHistory, filteredRows, filteredView, unpackHistory } from '../../../figures/view.js';
import type { Words } from '../../../words/english.js';
import { exportControls } from './exports.js';
import { FilterBar } from './filter-bar.js';
import { LabelsContext, NamesContext } from './labels.js';
import {
  AcceptedResources,
  FailingResources,
  ResourceChanges,
  SuppressedResources,
} from './resources/cards.js';
import { Overdue } from './resources/overdue.js';
import { Changes } from './scores/changes.js';
import { FixFirst } from './scores/fix-first.js';
import { Headline } from './scores/headline.js';
import { HeatMap, Standards } from './scores/score-grids.js';
import { type DrawTrend, Trend } from './scores/trend.js';
import { useWords } from './words-context.js';

export function CompanyPage({ data, drawTrend }: { data: CompanyData; drawTrend?: DrawTrend }): JSX.Element {
  const words = useWords();
  const [filters, setFilters] = useState<Filters>({});
  const history = useMemo(() => unpackHistory(data), [data]);
  const whole = useMemo(() => filteredView(history, {}), [history]);
  const view = useMemo(
    () =>
      FILTER_FIELDS.some((field) => filters[field] !== undefined) ? filteredView(history, filters) : whole,
    [history, filters, whole],
  );
  const labels = useMemo(
    () => ({
      day: { company: data.company, date: history.today.date },
      silent: new Set(silentAccounts(history.today)),
      since: history.previous && words.since(history.previous.date),
      noComparison: whyNotCompared(history, words),
    }),
    [data, history, words],
  );
  const names = useMemo(
    () => ({
      accounts: new Map(data.resources?.accountNames),
      controls: new Map(data.resources?.controlTitles),
    }),
    [data],
  );
  const { resources } = view;
  const hasAccepted = (whole.resources?.accepted.count ?? 0) > 0;
  const nothingToFix = view.statuses.FAILED > 0 ? words.allAccepted : words.nothingFails;
  const noRows = history.table ? words.nothingMatches : words.noDetail;
  return (
    <LabelsContext.Provider value={labels}>
      <NamesContext.Provider value={names}>
        <FilterBar
          history={history}
          hasSeverities={data.hasSeverities}
          filters={filters}
          onChange={setFilters}
        >
          <button
            type="button"
            disabled={view.rowCount === 0}
            onClick={() => exportControls(labels.day, filteredRows(data, filters))}
          >
            {words.exportRows(view.rowCount)}
          </button>
        </FilterBar>
        <div class="columns">
          <Headline view={view} />
          <Trend days={data.days} filters={filters} draw={drawTrend} />
        </div>
        {resources && <Overdue resources={resources} />}
        <FixFirst view={view} whenEmpty={view.rowCount > 0 ? nothingToFix : noRows} />
        {resources && <FailingResources failing={resources.failing} />}
        {resources && hasAccepted && <AcceptedResources accepted={resources.accepted} />}
        <Changes changes={view.changes} />
        {resources?.changes && (
          <ResourceChanges changes={resources.changes} isFollowed={data.resources?.isFollowed === true} />
        )}
        <HeatMap accounts={view.accounts} whenEmpty={noRows} />
        <Standards standards={view.standards} hasSeverities={data.hasSeverities} whenEmpty={noRows} />
        {resources && <SuppressedResources suppressed={resources.suppressed} />}
      </NamesContext.Provider>
    </LabelsContext.Provider>
  );
}

function whyNotCompared({ today, previous }: CompanyHistory, words: Words): string {
  if (previous === undefined) return words.firstDay;
  const difference = methodDifference(previous, today);
  if (difference === undefined) return words.noDetail;
  return (difference === 'rules' ? words.otherRules : words.otherWindow)(previous.date);
}
