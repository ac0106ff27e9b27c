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
import type { TrendPoint } from '../trend-points.js';
import type { DrawTrend } from './trend.js';
import type { Words } from './words/english.js';

Chart.register(CategoryScale, Legend, LinearScale, LineController, LineElement, PointElement, Tooltip);

const MOST_DOTS = 62;

/** A canvas does not follow CSS, so it is drawn again when the colour scheme changes. */
export const drawTrend: DrawTrend = (canvas, points, words) => {
  const scheme = matchMedia('(prefers-color-scheme: dark)');
  let chart = createChart(canvas, points, words);
  const redraw = (): void => {
    chart.destroy();
    chart = createChart(canvas, points, words);
  };
  scheme.addEventListener('change', redraw);
  return () => {
    scheme.removeEventListener('change', redraw);
    chart.destroy();
  };
};

function createChart(canvas: HTMLCanvasElement, points: readonly TrendPoint[], words: Words): Chart {
  const style = getComputedStyle(canvas);
  const [accent, muted, line] = ['--accent', '--muted', '--line'].map((name) => style.getPropertyValue(name));
  Chart.defaults.font.family = style.fontFamily;
  // A line per rule set, so that scores under different rules are never joined.
  const datasets = [...new Set(points.flatMap(({ rules }) => rules ?? []))].map((rules) => {
    const scores = points.map((point) => (point.rules === rules ? point.score : null));
    const isCurrent = rules === points.at(-1)?.rules;
    const isAlone = (index: number): boolean => (scores[index - 1] ?? scores[index + 1] ?? null) === null;
    return {
      label: words.rules[rules],
      data: scores,
      borderColor: isCurrent ? accent : muted,
      backgroundColor: isCurrent ? accent : muted,
      borderDash: isCurrent ? [] : [5, 4],
      borderWidth: 2,
      clip: 8,
      pointRadius: scores.map((_, index) =>
        index === scores.length - 1 ? 4 : points.length <= MOST_DOTS || isAlone(index) ? 2 : 0,
      ),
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
