import type { JSX } from 'preact';
import { useMemo } from 'preact/hooks';
import { methodDifference } from '../../../../changes/comparable.js';
import type { Day } from '../../../../days.js';
import { isFiltered } from '../../../../figures/filters.js';
import type { CompanyData } from '../../../../figures/page-data.js';
import { silentAccounts } from '../../../../figures/scores.js';
import { type CompanyHistory, filteredView, unpackHistory } from '../../../../figures/view.js';
import type { Words } from '../../../../words/english.js';
import { LabelsContext } from '../parts/labels.js';
import { CompanyRequirements } from '../requirements/company-requirements.js';
import {
  AcceptedResources,
  FailingResources,
  ResourceChanges,
  SuppressedResources,
} from '../resources/cards.js';
import { Overdue } from '../resources/overdue.js';
import { Changes } from '../scores/changes.js';
import { FixFirst } from '../scores/fix-first.js';
import { HeatMap, Standards } from '../scores/score-grids.js';
import { Trend } from '../scores/trend.js';
import { useWords } from '../words-context.js';
import { ByStatus, DoNow, Headline, WhatChanged } from './answers.js';
import { FilterBar } from './filter-bar.js';
import { useFilters } from './filter-choices.js';
import { ChoicesNotice, Notices } from './notices.js';
import { ReviewLinks, Sections } from './sections.js';

export function CompanyPage({ data, today }: { data: CompanyData; today: Day }): JSX.Element {
  const words = useWords();
  const filters = useFilters(data);
  const history = useMemo(() => unpackHistory(data), [data]);
  const whole = useMemo(() => filteredView(history, {}), [history]);
  const view = useMemo(
    () => (isFiltered(filters) ? filteredView(history, filters) : whole),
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
  const { resources } = view;
  const hasAccepted = (whole.resources?.accepted.count ?? 0) > 0;
  const noRows = history.table ? words.nothingMatches : words.noDetail;
  const nothingToFix =
    view.rowCount === 0 ? noRows : view.statuses.FAILED > 0 ? words.allAccepted : words.nothingFails;
  return (
    <LabelsContext.Provider value={labels}>
      <FilterBar data={data} history={history} filters={filters} rowCount={view.rowCount} />
      <ChoicesNotice filters={filters} whole={whole} />
      <Notices data={data} today={today} filters={filters} />
      <Sections
        overview={
          <>
            <div class="answers">
              <Headline view={view} />
              <WhatChanged
                view={view}
                isFollowed={data.resources?.isFollowed === true}
                lastReview={data.reviews.at(-1)}
              />
              <DoNow view={view} whenEmpty={nothingToFix} />
            </div>
            <div class="columns">
              <ByStatus view={view} whenEmpty={noRows} />
              <Trend days={data.days} filters={filters} />
            </div>
            {resources && <Overdue resources={resources} />}
            <FixFirst view={view} whenEmpty={nothingToFix} />
          </>
        }
        resources={
          resources && (
            <>
              <FailingResources failing={resources.failing} />
              <SuppressedResources suppressed={resources.suppressed} />
            </>
          )
        }
        changes={
          <>
            <ReviewLinks months={data.reviews} />
            <Changes changes={view.changes} />
            {resources?.changes && (
              <ResourceChanges changes={resources.changes} isFollowed={data.resources?.isFollowed === true} />
            )}
          </>
        }
        requirements={
          history.requirements && (
            <CompanyRequirements
              index={history.requirements}
              isIncomplete={view.hasGap}
              resources={history.resources}
              filters={filters}
            />
          )
        }
        accounts={
          <>
            <HeatMap accounts={view.accounts} whenEmpty={noRows} />
            <Standards standards={view.standards} hasSeverities={data.hasSeverities} whenEmpty={noRows} />
          </>
        }
        accepted={resources && hasAccepted && <AcceptedResources accepted={resources.accepted} />}
      />
    </LabelsContext.Provider>
  );
}

function whyNotCompared({ today, previous }: CompanyHistory, words: Words): string {
  if (previous === undefined) return words.firstDay;
  const difference = methodDifference(previous, today);
  if (difference === undefined) return words.noDetail;
  return (difference === 'rules' ? words.otherRules : words.otherWindow)(previous.date);
}
