import type { JSX } from 'preact';
import { useLayoutEffect, useMemo, useRef } from 'preact/hooks';
import { methodDifference } from '../../../../changes/comparable.js';
import { type Filters, needsControlRows } from '../../../../figures/filters.js';
import type { DayData } from '../../../../figures/page-data.js';
import { dayTally } from '../../../../figures/scores.js';
import { trendPoints } from '../../../../figures/trend-points.js';
import { hasGap } from '../../../../figures/view.js';
import { scoreText } from '../../../../scoring/percent.js';
import { useBrowser } from '../browser.js';
import { Card } from '../parts/card.js';
import { Table } from '../parts/table.js';
import { methodName, useWords } from '../words-context.js';

export function Trend({ days, filters }: { days: readonly DayData[]; filters: Filters }): JSX.Element {
  const words = useWords();
  const { drawTrend, isPrinting } = useBrowser();
  const canvas = useRef<HTMLCanvasElement>(null);
  const { teams, team, account_id } = filters;
  const { points, ignoresTeam } = useMemo(() => {
    const isCounted = days.every((day) => dayTally(day, { teams, team, account_id }));
    const followed = isCounted ? { teams, team, account_id } : {};
    const own = days.map((day) => ({
      ...day,
      tally: dayTally(day, followed) ?? day.tally,
      isIncomplete: hasGap(day, followed),
    }));
    return { points: trendPoints(own), ignoresTeam: !isCounted };
  }, [days, teams, team, account_id]);
  // A later effect would miss a print that follows the load at once. Until a print, its section may have had no size.
  useLayoutEffect(
    () => (canvas.current ? drawTrend?.(canvas.current, points, words) : undefined),
    [drawTrend, points, words, isPrinting],
  );
  const label = words.trendOf(points[0]?.date ?? '', points.at(-1)?.date ?? '');
  const hints = [
    points.some(({ score }) => score === null) && words.trendGaps,
    points.some(({ day }) => day?.isIncomplete) && words.trendIncomplete,
    ignoresTeam ? words.trendIgnoresTeam : needsControlRows(filters) && words.trendIgnoresFilters,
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
