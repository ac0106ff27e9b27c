import type { JSX } from 'preact';
import { useLayoutEffect, useMemo, useRef } from 'preact/hooks';
import { methodDifference } from '../../../../changes/comparable.js';
import { type Filters, needsControlRows } from '../../../../figures/filters.js';
import type { DayData } from '../../../../figures/page-data.js';
import { dayTally } from '../../../../figures/scores.js';
import { type TrendPoint, trendPoints } from '../../../../figures/trend-points.js';
import { hasGap } from '../../../../figures/view.js';
import { scoreText } from '../../../../scoring/percent.js';
import type { Words } from '../../../../words/english.js';
import { Card, Table } from '../parts.js';
import { methodName, useWords } from '../words-context.js';

/** Returns a function that takes the chart down again. */
export type DrawTrend = (
  canvas: HTMLCanvasElement,
  points: readonly TrendPoint[],
  words: Words,
) => () => void;

export function Trend({
  days,
  filters,
  draw,
}: {
  days: readonly DayData[];
  filters: Filters;
  draw?: DrawTrend;
}): JSX.Element {
  const words = useWords();
  const canvas = useRef<HTMLCanvasElement>(null);
  const account = filters.account_id;
  const points = useMemo(
    () =>
      trendPoints(
        days.map((day) => ({
          ...day,
          tally: dayTally(day, account),
          isIncomplete: hasGap(day, { account_id: account }),
        })),
      ),
    [days, account],
  );
  // A later effect would miss a print that follows the load at once.
  useLayoutEffect(
    () => (canvas.current ? draw?.(canvas.current, points, words) : undefined),
    [draw, points, words],
  );
  const label = words.trendOf(points[0]?.date ?? '', points.at(-1)?.date ?? '');
  const hints = [
    points.some(({ score }) => score === null) && words.trendGaps,
    points.some(({ day }) => day?.isIncomplete) && words.trendIncomplete,
    needsControlRows(filters) && words.trendIgnoresFilters,
  ];
  return (
    <Card id="trend" title={words.trend} hint={hints.filter(Boolean).join(' ')}>
      <div class="chart needs-script">
        <canvas ref={canvas} role="img" aria-label={label} />
      </div>
      <details>
        <summary>{words.asTable}</summary>
        <Table label={label} headers={[words.date, `#${words.score}`]}>
          {points.toReversed().map(({ date, day }) => (
            <tr>
              <th scope="row">{date}</th>
              <td class="number">
                {day ? scoreText(day.tally) : words.noResult}
                {day &&
                  methodDifference(day, days.at(-1) ?? day) &&
                  ` (${methodName(day, words, days.at(-1))})`}
                {day?.isIncomplete && ` (${words.incomplete})`}
              </td>
            </tr>
          ))}
        </Table>
      </details>
    </Card>
  );
}
