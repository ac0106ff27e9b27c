import { render } from 'preact';
import { LANGUAGES } from '../../../companies/languages.js';
import { dayOf } from '../../../days.js';
import { type Address, addressIn, fragmentOf } from '../../../figures/address.js';
import { pageDataSchema } from '../../../figures/page-data.js';
import { App } from './app.js';
import { BrowserContext, OPENED, reveal } from './browser.js';
import { save } from './save.js';
import { drawTrend } from './scores/draw-trend.js';

async function embeddedData(): Promise<unknown> {
  const binary = atob(document.getElementById('data')?.textContent ?? '');
  const bytes = Uint8Array.from({ length: binary.length }, (_, index) => binary.charCodeAt(index));
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream('gzip'))).json();
}

async function start(root: HTMLElement): Promise<void> {
  const data = pageDataSchema.parse(await embeddedData());
  const wanted = document.documentElement.dataset.language ?? navigator.language;
  const language = LANGUAGES.find((each) => wanted.startsWith(each)) ?? 'en';
  // From the top and at once: while the Print button's call lasts, nothing that was queued would run.
  const show = (address = addressIn(location.hash), isPrinting = false): void =>
    render(
      <BrowserContext.Provider value={{ address, isPrinting, go, drawTrend, save }}>
        <App data={data} today={dayOf(new Date())} usualLanguage={language} />
      </BrowserContext.Provider>,
      root,
    );
  const go = (changes: Address, replaces = false): void => {
    const fragment = fragmentOf({ ...addressIn(location.hash), ...changes });
    if (fragment === location.hash) return;
    show(addressIn(fragment));
    history[replaces ? 'replaceState' : 'pushState'](null, '', location.href.replace(/#.*/s, '') + fragment);
  };
  addEventListener('hashchange', () => {
    show();
    reveal(OPENED);
  });
  addEventListener('beforeprint', () => show(undefined, true));
  addEventListener('afterprint', () => show());
  root.replaceChildren();
  document.body.classList.add('interactive');
  show();
  reveal(OPENED);
}

const root = document.getElementById('app');
if (root) void start(root);
