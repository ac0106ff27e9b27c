import type { JSX } from 'preact';
import { type Day, daysBetween } from '../../../../days.js';
import { type Concern, concernsOf, currentChange } from '../../../../figures/index/concerns.js';
import type { IndexEntry } from '../../../../figures/page-data.js';
import { shortList } from '../../../../wording.js';
import type { Words } from '../../../../words/english.js';
import { PageLink } from '../parts/links.js';
import { countText, ScoreCell, ScoreChange } from '../parts/scores.js';
import { Count } from '../parts/table.js';
import { methodName, useWords } from '../words-context.js';

const SPARK = { width: 110, height: 26, margin: 3 };
/** In points, so that a small wobble does not fill the whole height. */
const SMALLEST_SPAN = 10;
const SERIOUS: readonly Concern[] = ['failed', 'unscored', 'damaged'];

export function IndexRow({ entry, today }: { entry: IndexEntry; today: Day }): JSX.Element {
  const words = useWords();
  const { columns } = words.index;
  const { company, name, last, previous, backlog, outcome, owed } = entry;
  const label = <bdi>{name ?? company}</bdi>;
  const concerns = concernsOf(entry, today);
  const [worst] = concerns;
  return (
    <tr>
      <th scope="row" class="company">
        {last ? <PageLink path={`${company}/index.html`}>{label}</PageLink> : label}
        {name && <small class="hint">{company}</small>}
      </th>
      <td class="free-text state">
        {worst ? (
          <span class={`change ${SERIOUS.includes(worst) ? 'bad' : 'doubt'}`}>
            <span aria-hidden="true">{SERIOUS.includes(worst) ? '✕ ' : '! '}</span>
            {words.index.concerns[worst]}
          </span>
        ) : (
          outcome && (
            <span class="change good">
              <span aria-hidden="true">✓ </span>
              {words.succeeded}
            </span>
          )
        )}
        {concerns
          .flatMap((concern) => detailsOf(concern, entry, today, words))
          .map((detail) => (
            <small class="doubt">{detail}</small>
          ))}
        <small>
          {last ? `${words.lastResult}: ${last.date} · ${methodName(last, words)}` : words.noResult}
        </small>
      </td>
      <ScoreCell tally={last?.tally} />
      <td>
        {last && previous && currentChange(entry, today) !== null ? (
          <ScoreChange
            before={previous.tally}
            after={last.tally}
            isDoubtful={previous.gapCount + last.gapCount > 0}
          />
        ) : (
          '–'
        )}
        {last && <Sparkline scores={entry.trend} />}
      </td>
      <Count label={columns.critical}>{countText(backlog?.critical)}</Count>
      <Count label={columns.overdue}>
        <span class={backlog?.overdue ? 'change bad' : undefined}>{countText(backlog?.overdue)}</span>
      </Count>
      <Count label={columns.daysToFix}>{countText(entry.daysToFix)}</Count>
      <td data-label={columns.owed}>
        {owed.length === 0 && '–'}
        {owed.map(({ what, since }) => (
          <small class="doubt">{words.index.owedSince(what, since)}</small>
        ))}
      </td>
    </tr>
  );
}

function detailsOf(concern: Concern, entry: IndexEntry, today: Day, words: Words): string[] {
  const { last, outcome, gaps, damagedDays, isPartial } = entry;
  switch (concern) {
    case 'failed':
    case 'skipped':
      return outcome ? [[outcome.date, words.reason(outcome.detail)].filter(Boolean).join(' · ')] : [];
    case 'unscored':
      return last ? [words.index.unscoredFor(daysBetween(last.date, today))] : [];
    case 'damaged':
      return [words.damagedDays(shortList(damagedDays.toReversed(), 3))];
    case 'owed':
      return [];
    case 'incomplete': {
      const others = (last?.gapCount ?? 0) - gaps.length;
      const places = [...gaps.map(words.gap), ...(others > 0 ? [words.moreGaps(others)] : [])];
      return [
        ...(places.length > 0 ? [`${words.incomplete}: ${places.join('; ')}`] : []),
        ...(isPartial ? [words.partialInput] : []),
      ];
    }
  }
}

/** Plain SVG: hundreds of chart canvases would make the index slow. */
function Sparkline({ scores }: { scores: IndexEntry['trend'] }): JSX.Element {
  const known = scores.filter((score) => score !== null);
  const lowest = Math.min(...known);
  const highest = Math.max(...known);
  const span = Math.max(highest - lowest, SMALLEST_SPAN);
  const steps = scores.map((score, index) => {
    if (score === null) return '';
    const x = SPARK.margin + (index / Math.max(scores.length - 1, 1)) * (SPARK.width - 2 * SPARK.margin);
    const y =
      SPARK.height / 2 - ((score - (lowest + highest) / 2) / span) * (SPARK.height - 2 * SPARK.margin);
    const place = `${x.toFixed(1)} ${y.toFixed(1)}`;
    return (scores[index - 1] ?? null) === null ? `M${place}h0` : `L${place}`;
  });
  return (
    <svg
      class="sparkline"
      viewBox={`0 0 ${SPARK.width} ${SPARK.height}`}
      width={SPARK.width}
      height={SPARK.height}
      role="img"
      aria-label={[known[0], known.at(-1)]
        .map((score) => (score === undefined ? '–' : `${score}%`))
        .join(' → ')}
    >
      <path d={steps.join('')} />
    </svg>
  );
}
