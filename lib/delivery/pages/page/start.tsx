import { render } from 'preact';
import { LANGUAGES } from '../../../companies/languages.js';
import { dayOf } from '../../../days.js';
import { pageDataSchema } from '../../../figures/page-data.js';
import { App } from './app.js';
import { drawTrend } from './scores/draw-trend.js';

async function embeddedData(): Promise<unknown> {
  const binary = atob(document.getElementById('data')?.textContent ?? '');
  const bytes = Uint8Array.from({ length: binary.length }, (_, index) => binary.charCodeAt(index));
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream('gzip'))).json();
}

async function start(): Promise<void> {
  const data = pageDataSchema.parse(await embeddedData());
  const wanted = document.documentElement.dataset.language ?? navigator.language;
  const language = LANGUAGES.find((each) => wanted.startsWith(each)) ?? 'en';
  const root = document.getElementById('app');
  if (root === null) return;
  root.replaceChildren();
  document.body.classList.add('interactive');
  render(
    <App data={data} today={dayOf(new Date())} initialLanguage={language} drawTrend={drawTrend} />,
    root,
  );
}

void start();
