import { createHash } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { Readable } from 'node:stream';
import { text } from 'node:stream/consumers';
import { gzipSync } from 'node:zlib';
import { render } from 'preact-render-to-string';
import type { Language } from '../../companies/languages.js';
import type { Day } from '../../days.js';
import type { PageData } from '../../figures/page-data.js';
import { packageFile } from '../../package-file.js';
import { startOfGzip } from '../../storage/content/streams.js';
import type { ObjectStore } from '../../storage/object-store.js';
import { App } from './page/app.js';
import { pageKey, pageTitle, reviewTitle } from './page-files.js';
import { encodeSummary, SUMMARY_META } from './page-summary.js';

export interface PageOptions {
  /** Decides whether the last day is old. In a browser, its own clock does. */
  readonly today: Day;
  readonly language?: Language;
}

/**
 * One self-contained page. It is rendered here too, so that it reads well before, and without, its script.
 * The policy lets only that script run, and nothing be fetched. The worker compresses an .xlsx export.
 */
async function renderPage(data: PageData, { language, today }: PageOptions): Promise<string> {
  // A browser makes every line end a line feed before it checks the script's hash, and some licences have others.
  const asset = async (name: string): Promise<string> =>
    (await readFile(packageFile(`dist/dashboard/${name}`), 'utf8')).replace(/\r\n?/g, '\n');
  const [script, styles] = await Promise.all([asset('script.js'), asset('styles.css')]);
  const scriptHash = createHash('sha256').update(script).digest('base64');
  const page = (
    <html lang={language ?? 'en'} data-language={language}>
      <head>
        <meta charset="utf-8" />
        <meta name="viewport" content="width=device-width, initial-scale=1" />
        <meta
          http-equiv="Content-Security-Policy"
          content={`default-src 'none'; img-src data:; worker-src blob:; style-src 'unsafe-inline'; script-src 'sha256-${scriptHash}'`}
        />
        <title>{titleOf(data)}</title>
        <link rel="icon" href="data:," />
        {data.kind === 'company' && <meta name={SUMMARY_META} content={encodeSummary(data)} />}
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
