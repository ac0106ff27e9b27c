import {
  CategoryScale,
  Chart,
  Legend,
  LinearScale,
  LineController,
  LineElement,
  PointElement,
  Tooltip,
} from 'chart.js';
import { methodDifference } from '../../../../changes/comparable.js';
import { trendLines, type TrendPoint } from '../../../../figures/trend-points.js';
import type { Words } from '../../../../words/english.js';
import { methodName } from '../words-context.js';

Chart.register(CategoryScale, Legend, LinearScale, LineController, LineElement, PointElement, Tooltip);

const MOST_DOTS = 62;

/** A canvas does not follow CSS, so it is drawn again when the colour scheme changes, and for paper. */
export function drawTrend(
  canvas: HTMLCanvasElement,
  points: readonly TrendPoint[],
  words: Words,
): () => void {
  const listening = new AbortController();
  let chart = createChart(canvas, points, words);
  const redraw = (): void => {
    chart.destroy();
    chart = createChart(canvas, points, words);
  };
  for (const query of ['(prefers-color-scheme: dark)', 'print'])
    matchMedia(query).addEventListener('change', redraw, { signal: listening.signal });
  return () => {
    listening.abort();
    chart.destroy();
  };
}

function createChart(canvas: HTMLCanvasElement, points: readonly TrendPoint[], words: Words): Chart {
  const style = getComputedStyle(canvas);
  const [accent, muted, line, warn] = ['--accent', '--muted', '--line', '--warn'].map((name) =>
    style.getPropertyValue(name),
  );
  Chart.defaults.font.family = style.fontFamily;
  const datasets = trendLines(points).map(({ method, scores }) => {
    const isCurrent = !methodDifference(method, points.at(-1)?.day ?? method);
    const isIncomplete = (index: number): boolean => points[index]?.day?.isIncomplete ?? false;
    const colour = isCurrent ? accent : muted;
    const pointColours = scores.map((_, index) => (isIncomplete(index) ? warn : colour));
    const isAlone = (index: number): boolean => (scores[index - 1] ?? scores[index + 1] ?? null) === null;
    const radiusAt = (index: number): number => {
      if (isIncomplete(index)) return 6;
      if (index === scores.length - 1) return 4;
      return points.length <= MOST_DOTS || isAlone(index) ? 2 : 0;
    };
    return {
      label: methodName(method, words, points.at(-1)?.day),
      data: scores,
      borderColor: colour,
      backgroundColor: colour,
      pointBorderColor: pointColours,
      pointBackgroundColor: pointColours,
      pointStyle: scores.map((_, index) => (isIncomplete(index) ? 'triangle' : 'circle')),
      borderDash: isCurrent ? [] : [5, 4],
      borderWidth: 2,
      clip: 8,
      pointRadius: scores.map((_, index) => radiusAt(index)),
    };
  });
  const scores = points.flatMap(({ score }) => score ?? []);
  return new Chart(canvas, {
    type: 'line',
    data: { labels: points.map(({ date }) => date), datasets },
    options: {
      animation: false,
      maintainAspectRatio: false,
      spanGaps: false,
      interaction: { mode: 'index', intersect: false },
      plugins: {
        legend: { display: datasets.length > 1, labels: { color: muted, boxHeight: 0 } },
        tooltip: { displayColors: false, callbacks: { label: ({ formattedValue }) => `${formattedValue}%` } },
      },
      scales: {
        x: {
          offset: points.length === 1,
          grid: { display: false },
          ticks: { color: muted, maxRotation: 0, maxTicksLimit: 6, autoSkipPadding: 24 },
        },
        y: {
          min: Math.max(Math.floor(Math.min(100, ...scores) / 10 - 0.2) * 10, 0),
          max: Math.min(Math.ceil(Math.max(0, ...scores) / 10 + 0.2) * 10, 100),
          grid: { color: line },
          border: { display: false },
          ticks: { color: muted, maxTicksLimit: 6, callback: (value) => `${value}%` },
        },
      },
    },
  });
}
