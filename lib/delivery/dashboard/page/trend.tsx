import type { JSX } from 'preact';
import { useEffect, useMemo, useRef } from 'preact/hooks';
import { dayTally } from '../figures.js';
import type { DayData } from '../page-data.js';
import { type TrendPoint, trendPoints } from '../trend-points.js';
import { type Filters, isBelowAccounts } from '../view.js';
import { Card, scoreText, Table } from './parts.js';
import { useWords } from './words/context.js';
import type { Words } from './words/english.js';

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
      trendPoints(days.map((day) => ({ date: day.date, rules: day.rules, tally: dayTally(day, account) }))),
    [days, account],
  );
  useEffect(
    () => (canvas.current ? draw?.(canvas.current, points, words) : undefined),
    [draw, points, words],
  );
  const label = words.trendOf(points[0]?.date ?? '', points.at(-1)?.date ?? '');
  const hints = [
    points.some(({ score }) => score === null) && words.trendGaps,
    isBelowAccounts(filters) && words.trendIgnoresFilters,
  ];
  return (
    <Card id="trend" title={words.trend} hint={hints.filter(Boolean).join(' ')}>
      <div class="chart needs-script">
        <canvas ref={canvas} role="img" aria-label={label} />
      </div>
      <details>
        <summary>{words.asTable}</summary>
        <Table label={label} headers={[words.date, `#${words.score}`]}>
          {points.toReversed().map(({ date, tally, rules }) => (
            <tr>
              <th scope="row">{date}</th>
              <td class="number">
                {tally ? scoreText(tally) : words.noResult}
                {rules && rules !== days.at(-1)?.rules && ` (${words.rules[rules]})`}
              </td>
            </tr>
          ))}
        </Table>
      </details>
    </Card>
  );
}
