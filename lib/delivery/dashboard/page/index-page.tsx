import type { JSX } from 'preact';
import type { IndexEntry } from '../page-data.js';
import { trendPoints } from '../trend-points.js';
import { ScoreCell, ScoreChange, scoreText, Table } from './parts.js';
import { useWords } from './words/context.js';

const SPARK = { width: 140, height: 32, margin: 3 };
/** In points, so that a small wobble does not fill the whole height. */
const SMALLEST_SPAN = 10;

const MARKS = { succeeded: ['good', '✓'], skipped: ['neutral', '–'], failed: ['bad', '✕'] } as const;

export function IndexPage({ companies }: { companies: readonly IndexEntry[] }): JSX.Element {
  const words = useWords();
  const headers = [words.company, words.score, words.change, words.trend, words.lastResult, words.lastRun];
  const failedFirst = companies.toSorted(
    (left, right) => Number(right.outcome?.status === 'failed') - Number(left.outcome?.status === 'failed'),
  );
  return (
    <section class="card">
      <Table class="index" label={words.indexTitle} headers={headers}>
        {failedFirst.map((entry) => (
          <IndexRow entry={entry} />
        ))}
      </Table>
    </section>
  );
}

function IndexRow({ entry: { company, days, outcome } }: { entry: IndexEntry }): JSX.Element {
  const words = useWords();
  const [previous, today] = [days.at(-2), days.at(-1)];
  return (
    <tr>
      <th scope="row">{today ? <a href={`${company}/index.html`}>{company}</a> : company}</th>
      <ScoreCell tally={today?.tally} />
      <td>
        {today && previous?.rules === today.rules ? (
          <ScoreChange before={previous.tally} after={today.tally} />
        ) : (
          '–'
        )}
      </td>
      <td>{today && <Sparkline days={days.filter(({ rules }) => rules === today.rules)} />}</td>
      <td>
        {today?.date ?? words.noResult}
        <small>{today && words.rules[today.rules]}</small>
      </td>
      <td class="free-text">
        {outcome && (
          <>
            <span class={`change ${MARKS[outcome.status][0]}`}>
              <span aria-hidden="true">{MARKS[outcome.status][1]} </span>
              {words.outcomes[outcome.status]}
            </span>
            <small>{[outcome.date, words.reason(outcome.detail)].filter(Boolean).join(' · ')}</small>
          </>
        )}
      </td>
    </tr>
  );
}

/** Plain SVG: thousands of chart canvases would make the index slow. */
function Sparkline({ days }: { days: IndexEntry['days'] }): JSX.Element {
  const points = trendPoints(days);
  const scores = points.flatMap(({ score }) => score ?? []);
  const [lowest, highest] = [Math.min(...scores), Math.max(...scores)];
  const span = Math.max(highest - lowest, SMALLEST_SPAN);
  const steps = points.map(({ score }, index) => {
    if (score === null) return '';
    const x = SPARK.margin + (index / Math.max(points.length - 1, 1)) * (SPARK.width - 2 * SPARK.margin);
    const y =
      SPARK.height / 2 - ((score - (lowest + highest) / 2) / span) * (SPARK.height - 2 * SPARK.margin);
    const place = `${x.toFixed(1)} ${y.toFixed(1)}`;
    return (points[index - 1]?.score ?? null) === null ? `M${place}h0` : `L${place}`;
  });
  const label = `${scoreText(days[0]?.tally)} → ${scoreText(days.at(-1)?.tally)}`;
  return (
    <svg class="sparkline" width={SPARK.width} height={SPARK.height} role="img" aria-label={label}>
      <path d={steps.join('')} />
    </svg>
  );
}
