import type { JSX } from 'preact';
import type { BoundedCount } from '../../../../figures/resource-view.js';
import { SEVERITIES, type Severity, type Status } from '../../../../scoring/control-row.js';
import { formatScore, scoreChange, scoreText, signedPoints } from '../../../../scoring/percent.js';
import type { Tally } from '../../../../scoring/tally.js';
import { thousands } from '../../../../wording.js';
import { useWords } from '../words-context.js';

/** The lowest score of each shade after the first. */
export const SHADE_STEPS = [50, 70, 80, 90];

export function boundedText({ count, isAtLeast }: BoundedCount): string {
  return thousands(count) + (isAtLeast ? '+' : '');
}

/** The shade only repeats what the number says. `exact` is the score with all its published digits. */
export function ScoreCell({ tally, exact }: { tally: Tally | undefined; exact?: string }): JSX.Element {
  if (!tally || tally.total === 0) return <td class="shade">–</td>;
  return (
    <td class={shadeOf(tally)}>
      <data value={exact ?? formatScore(tally)}>{scoreText(tally)}</data>
      <small>{fractionOf(tally)}</small>
    </td>
  );
}

/** For a map with many columns. The score is rounded down, so that it stays within its shade. */
export function SmallScoreCell({ tally, place }: { tally: Tally | undefined; place: string }): JSX.Element {
  if (!tally || tally.total === 0) return <td class="shade small">–</td>;
  return (
    <td class={`${shadeOf(tally)} small`} title={`${place}: ${scoreText(tally)} (${fractionOf(tally)})`}>
      {Math.floor((100 * tally.passed) / tally.total)}
    </td>
  );
}

function shadeOf({ passed, total }: Tally): string {
  return `shade shade-${SHADE_STEPS.filter((step) => passed * 100 >= step * total).length}`;
}

function fractionOf({ passed, total }: Tally): string {
  return `${thousands(passed)}/${thousands(total)}`;
}

/** A change to or from an incomplete day is not coloured as good or bad. */
export function ScoreChange({
  before,
  after,
  isDoubtful,
}: {
  before: Tally;
  after: Tally;
  isDoubtful: boolean;
}): JSX.Element {
  const words = useWords();
  const change = scoreChange(before, after);
  if (change === null) return <span>–</span>;
  const [tone, arrow] = change > 0 ? ['good', '▲ '] : change < 0 ? ['bad', '▼ '] : ['neutral', ''];
  return (
    <strong class={`change ${isDoubtful ? 'neutral' : tone}`}>
      {words.points(arrow + signedPoints(change))}
    </strong>
  );
}

export function SeverityTag({ severity }: { severity: Severity }): JSX.Element {
  const words = useWords();
  const filled = SEVERITIES.length - 1 - SEVERITIES.indexOf(severity);
  return (
    <span class={`severity ${severity}`}>
      <span class="bars" aria-hidden="true">
        {[0, 1, 2, 3].map((bar) => (
          <i class={bar < filled ? 'filled' : undefined} />
        ))}
      </span>
      {words.severities[severity]}
    </span>
  );
}

const STATUS_ORDER = ['PASSED', 'FAILED', 'UNKNOWN', 'NO_DATA'] as const;

export function StatusTag({ status }: { status: Status }): JSX.Element {
  return (
    <span class="status">
      <i class={status} />
      {useWords().statuses[status]}
    </span>
  );
}

export function StatusCounts({ statuses }: { statuses: Readonly<Record<Status, number>> }): JSX.Element {
  return (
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
              <StatusTag status={status} />
            </dt>
            <dd>{thousands(statuses[status])}</dd>
          </div>
        ))}
      </dl>
    </>
  );
}

export function countText(count: number | null | undefined): string {
  return typeof count === 'number' ? thousands(count) : '–';
}
