import type { JSX } from 'preact';
import type { View } from '../../../../figures/view.js';
import { scoreText } from '../../../../scoring/percent.js';
import { thousands } from '../../../../wording.js';
import { useLabels } from '../labels.js';
import { Card, ScoreChange } from '../parts.js';
import { useWords } from '../words-context.js';

const STATUS_ORDER = ['PASSED', 'FAILED', 'UNKNOWN', 'NO_DATA'] as const;

export function Headline({ view }: { view: View }): JSX.Element {
  const { since, noComparison } = useLabels();
  const words = useWords();
  const { tally, earlierTally, statuses } = view;
  const isDoubtful = view.hasGap || view.hadGap;
  return (
    <Card id="score" title={words.score}>
      <div aria-live="polite">
        <p class="headline">{scoreText(tally)}</p>
        {view.hasGap && <p class="change doubt">{words.incomplete}</p>}
        {earlierTally ? (
          <p>
            <ScoreChange before={earlierTally} after={tally} isDoubtful={isDoubtful} />{' '}
            <span class="hint">{since}</span>
            {isDoubtful && <small class="hint">{words.gapInComparison}</small>}
          </p>
        ) : (
          <p class="hint">{noComparison}</p>
        )}
        <p class="passed-of">{words.passedOf(tally.passed, tally.total)}</p>
      </div>
      {view.rowCount > 0 && (
        <>
          <div class="status-bar" aria-hidden="true">
            {STATUS_ORDER.map(
              (status) => statuses[status] > 0 && <i class={status} style={{ flexGrow: statuses[status] }} />,
            )}
          </div>
          <dl class="statuses">
            {STATUS_ORDER.map((status) => (
              <div>
                <dt>
                  <i class={status} />
                  {words.statuses[status]}
                </dt>
                <dd>{thousands(statuses[status])}</dd>
              </div>
            ))}
          </dl>
        </>
      )}
    </Card>
  );
}
