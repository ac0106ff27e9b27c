import type { JSX } from 'preact';
import { useMemo } from 'preact/hooks';
import type { ResourceChange } from '../../../../changes/failure-life.js';
import type { Month } from '../../../../days.js';
import { overdueCount, resourceCount } from '../../../../figures/resource-view.js';
import { reviewPath } from '../../../../figures/review/review-path.js';
import type { View } from '../../../../figures/view.js';
import { scoreText } from '../../../../scoring/percent.js';
import { OPEN_ROW, searchName } from '../browser.js';
import { Card } from '../parts/card.js';
import { ControlTitle, useLabels } from '../parts/labels.js';
import { PageLink, ViewLink } from '../parts/links.js';
import { boundedText, ScoreChange, SeverityTag, StatusCounts } from '../parts/scores.js';
import { changeCounts } from '../scores/changes.js';
import { useWords } from '../words-context.js';

const FIXES_NAMED = 3;
const TONES: Partial<Record<ResourceChange, string>> = { began: 'bad', fixed: 'good', unconfirmed: 'doubt' };

/** How are we doing? */
export function Headline({ view }: { view: View }): JSX.Element {
  const { since } = useLabels();
  const words = useWords();
  const { tally, earlierTally } = view;
  const isDoubtful = view.hasGap || view.hadGap;
  const isEmpty = view.rowCount + tally.total === 0;
  return (
    <Card id="score" title={words.score}>
      <div aria-live="polite">
        <p class="headline">{scoreText(tally)}</p>
        {view.hasGap && <p class="change doubt">{words.incomplete}</p>}
        {!isEmpty && earlierTally && (
          <p>
            <ScoreChange before={earlierTally} after={tally} isDoubtful={isDoubtful} />{' '}
            <span class="hint">{since}</span>
            {isDoubtful && <small class="hint">{words.gapInComparison}</small>}
          </p>
        )}
        <p class="passed-of">{isEmpty ? words.nothingMatches : words.passedOf(tally.passed, tally.total)}</p>
      </div>
    </Card>
  );
}

export function WhatChanged(props: {
  view: View;
  isFollowed: boolean;
  lastReview: Month | undefined;
}): JSX.Element {
  const { since, noComparison } = useLabels();
  const words = useWords();
  const { view, lastReview } = props;
  const { changes } = view.resources ?? {};
  const shown: ResourceChange[] = ['began', props.isFollowed ? 'fixed' : 'stopped'];
  if (changes && changes.unconfirmed.count > 0) shown.push('unconfirmed');
  return (
    <Card
      id="what-changed"
      title={words.changed}
      hint={view.changes ? (changes ? `${words.resourcesLabel} · ${since ?? ''}` : since) : noComparison}
    >
      {changes && (
        <p class="counts">
          {shown.map((change) => (
            <ViewLink to={{ view: 'changes' }} shows={`#${change}`}>
              <strong class={changes[change].count > 0 ? TONES[change] : undefined}>
                {boundedText(resourceCount(changes[change]))}
              </strong>{' '}
              {words.resourceChanges[change]}
            </ViewLink>
          ))}
        </p>
      )}
      {view.changes && (
        <p class="hint">
          {view.changes.length > 0
            ? `${words.changedControls} – ${changeCounts(view.changes, words)}`
            : words.noChanges}
        </p>
      )}
      <p class="onward off-paper">
        {view.changes && (
          <ViewLink to={{ view: 'changes' }} shows="#changes">
            {words.allChanges}
          </ViewLink>
        )}
        {lastReview && <PageLink path={reviewPath(lastReview)}>{words.review.titleOf(lastReview)}</PageLink>}
      </p>
    </Card>
  );
}

export function DoNow({ view, whenEmpty }: { view: View; whenEmpty: string }): JSX.Element {
  const words = useWords();
  const failing = view.resources?.failing;
  const overdue = useMemo(() => failing && overdueCount(failing), [failing]);
  return (
    <Card id="do-now" title={words.doNow}>
      {failing && overdue && (
        <p class="counts">
          <ViewLink
            to={{
              view: 'resources',
              overdue: overdue.count > 0 ? '1' : undefined,
              [searchName('resources')]: undefined,
            }}
            shows="#resources"
          >
            <strong class={overdue.count > 0 ? 'bad' : undefined}>{boundedText(overdue)}</strong>{' '}
            {words.overdueOf(boundedText(resourceCount(failing)))}
          </ViewLink>
        </p>
      )}
      {view.hasGap && <p class="hint doubt">{words.mayFailMore}</p>}
      {view.fixes.length === 0 ? (
        <p class="hint">{whenEmpty}</p>
      ) : (
        <ol class="next" aria-label={words.startWith}>
          {view.fixes.slice(0, FIXES_NAMED).map(({ control, severity }) => (
            <li>
              <SeverityTag severity={severity} />{' '}
              <ViewLink
                to={{ control, [searchName('control')]: undefined }}
                shows={failing ? OPEN_ROW : '#fix-first'}
              >
                {control}
              </ViewLink>{' '}
              <ControlTitle id={control} />
            </li>
          ))}
        </ol>
      )}
    </Card>
  );
}

export function ByStatus({ view, whenEmpty }: { view: View; whenEmpty: string }): JSX.Element {
  return (
    <Card id="statuses" title={useWords().byStatus}>
      {view.rowCount > 0 ? <StatusCounts statuses={view.statuses} /> : <p class="empty">{whenEmpty}</p>}
    </Card>
  );
}
