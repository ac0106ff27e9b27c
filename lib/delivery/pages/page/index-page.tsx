import type { JSX } from 'preact';
import { comparedDay, methodDifference } from '../../../changes/comparable.js';
import type { Day } from '../../../days.js';
import type { IndexEntry } from '../../../figures/page-data.js';
import { trendPoints } from '../../../figures/trend-points.js';
import { scoreText } from '../../../scoring/percent.js';
import { shortList } from '../../../wording.js';
import type { Words } from '../../../words/english.js';
import { isOutOfDate, Notice } from './notices.js';
import { ScoreCell, ScoreChange, Table } from './parts.js';
import { methodName, useWords } from './words-context.js';

const SPARK = { width: 140, height: 32, margin: 3 };
/** In points, so that a small wobble does not fill the whole height. */
const SMALLEST_SPAN = 10;

const MARKS = { succeeded: ['good', '✓'], skipped: ['neutral', '–'], failed: ['bad', '✕'] } as const;

interface IndexProps {
  readonly companies: readonly IndexEntry[];
  readonly damagedReports: number;
  readonly today: Day;
}

export function IndexPage({ companies, damagedReports, today }: IndexProps): JSX.Element {
  const words = useWords();
  const headers = [words.company, words.score, words.change, words.trend, words.lastResult, words.lastRun];
  const urgency = ({ outcome, gaps, damagedDays }: IndexEntry): number =>
    outcome?.status === 'failed' ? 2 : Number(gaps.length + damagedDays.length > 0);
  return (
    <>
      {damagedReports > 0 && <Notice id="damaged">{words.damagedReports(damagedReports)}</Notice>}
      <section class="card">
        <Table class="index" label={words.indexTitle} headers={headers}>
          {companies
            .toSorted((left, right) => urgency(right) - urgency(left))
            .map((entry) => (
              <IndexRow entry={entry} today={today} />
            ))}
        </Table>
      </section>
    </>
  );
}

function IndexRow({ entry, today }: { entry: IndexEntry; today: Day }): JSX.Element {
  const words = useWords();
  const { company, name, days, outcome } = entry;
  const label = <bdi>{name ?? company}</bdi>;
  const previous = comparedDay(days);
  const last = days.at(-1);
  return (
    <tr>
      <th scope="row" class="company">
        {last ? <a href={`${company}/index.html`}>{label}</a> : label}
        {name && <small class="hint">{company}</small>}
      </th>
      <ScoreCell tally={last?.tally} />
      <td>
        {last && previous ? (
          <ScoreChange
            before={previous.tally}
            after={last.tally}
            isDoubtful={previous.gapCount + last.gapCount > 0}
          />
        ) : (
          '–'
        )}
      </td>
      <td>{last && <Sparkline days={days.filter((day) => !methodDifference(day, last))} />}</td>
      <td class="free-text">
        {last?.date ?? words.noResult}
        <small>{last && methodName(last, words)}</small>
        {doubtsOf(entry, today, words).map((doubt) => (
          <small class="doubt">{doubt}</small>
        ))}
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

function doubtsOf({ days, gaps, damagedDays, isPartial }: IndexEntry, today: Day, words: Words): string[] {
  const { date = today, gapCount = 0 } = days.at(-1) ?? {};
  const places = [
    ...gaps.map(words.gap),
    ...(gapCount > gaps.length ? [words.moreGaps(gapCount - gaps.length)] : []),
  ];
  return [
    isOutOfDate(date, today) && words.outOfDate,
    gapCount > 0 && `${words.incomplete}: ${places.join('; ')}`,
    isPartial && words.partialInput,
    damagedDays.length > 0 && words.damagedDays(shortList(damagedDays.toReversed(), 3)),
  ].filter((doubt) => doubt !== false);
}

/** Plain SVG: thousands of chart canvases would make the index slow. */
function Sparkline({ days }: { days: IndexEntry['days'] }): JSX.Element {
  const points = trendPoints(days.map((day) => ({ ...day, isIncomplete: day.gapCount > 0 })));
  const scores = points.flatMap(({ score }) => score ?? []);
  const lowest = Math.min(...scores);
  const highest = Math.max(...scores);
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
    <svg
      class="sparkline"
      viewBox={`0 0 ${SPARK.width} ${SPARK.height}`}
      width={SPARK.width}
      height={SPARK.height}
      role="img"
      aria-label={label}
    >
      <path d={steps.join('')} />
    </svg>
  );
}
