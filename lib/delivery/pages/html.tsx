import { Readable } from 'node:stream';
import { text } from 'node:stream/consumers';
import { gzipSync } from 'node:zlib';
import { render } from 'preact-render-to-string';
import type { Language } from '../../companies/languages.js';
import type { Day } from '../../days.js';
import type { PageData } from '../../figures/page-data.js';
import { startOfGzip } from '../../storage/content/streams.js';
import type { ObjectStore } from '../../storage/object-store.js';
import { pageAsset, pagePolicy } from './assets.js';
import { App } from './page/app.js';
import { pageKey, pageTitle, reviewTitle } from './page-files.js';
import { encodeLabel, LABEL_META } from './page-summary.js';

export interface PageOptions {
  /** Decides whether the last day is old. In a browser, its own clock does. */
  readonly today: Day;
  readonly language?: Language;
}

/** One self-contained page. It is rendered here too, so that it reads well before, and without, its script. */
async function renderPage(data: PageData, { language, today }: PageOptions): Promise<string> {
  const [script, styles] = await Promise.all([pageAsset('script.js'), pageAsset('styles.css')]);
  const page = (
    <html lang={language ?? 'en'} data-language={language}>
      <head>
        <meta charset="utf-8" />
        <meta name="viewport" content="width=device-width, initial-scale=1" />
        <meta http-equiv="Content-Security-Policy" content={pagePolicy(script)} />
        <title>{titleOf(data)}</title>
        <link rel="icon" href="data:," />
        {data.kind === 'company' && <meta name={LABEL_META} content={encodeLabel(data)} />}
        <style dangerouslySetInnerHTML={{ __html: styles }} />
      </head>
      <body>
        <div id="app">
          <App data={data} today={today} usualLanguage={language ?? 'en'} />
        </div>
        <script id="data" type="application/octet-stream">
          {gzipSync(JSON.stringify(data)).toString('base64')}
        </script>
        <script dangerouslySetInnerHTML={{ __html: script }} />
      </body>
    </html>
  );
  return `<!doctype html>\n${render(page)}\n`;
}

/** The JSON in a page, as far as it can be read. */
export async function readEmbeddedData(site: ObjectStore, key: string): Promise<string> {
  const [, encoded = ''] = /<script id="data"[^>]*>([^<]*)/.exec(await text(site.read(key))) ?? [];
  return startOfGzip(Readable.from(Buffer.from(encoded, 'base64')));
}

function titleOf(data: PageData): string {
  if (data.kind === 'review') return reviewTitle(data.review.company_id, data.review.month, data.name);
  return data.kind === 'company' ? pageTitle(data.company, data.name) : pageTitle();
}

/** Returns where it was written. */
export async function savePage(
  site: ObjectStore,
  data: PageData,
  options: PageOptions,
  key = pageKey(data.kind === 'company' ? data.company : undefined),
): Promise<string> {
  await site.write(key, await renderPage(data, options), { contentType: 'text/html; charset=utf-8' });
  return site.url(key);
}
