import type { JSX } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import type { Language } from '../../../companies/languages.js';
import type { Day } from '../../../days.js';
import type { PageData } from '../../../figures/page-data.js';
import { ENGLISH } from '../../../words/english.js';
import { JAPANESE } from '../../../words/japanese.js';
import { CompanyPage } from './company-page.js';
import { HowCounted } from './how-counted.js';
import { IndexPage } from './index-page.js';
import { Notices } from './notices.js';
import { PrintingContext, usePrintEvents } from './printing.js';
import type { DrawTrend } from './scores/trend.js';
import { methodName, WordsContext } from './words-context.js';

interface AppProps {
  readonly data: PageData;
  readonly today: Day;
  readonly initialLanguage: Language;
  /** Only a browser has a canvas to draw on. */
  readonly drawTrend?: DrawTrend;
}

export function App({ data, today, initialLanguage, drawTrend }: AppProps): JSX.Element {
  const [language, setLanguage] = useState(initialLanguage);
  const [words, other] = language === 'en' ? ([ENGLISH, 'ja'] as const) : ([JAPANESE, 'en'] as const);
  useEffect(() => {
    document.documentElement.lang = language;
  }, [language]);
  const isPrinting = usePrintEvents();
  const last = data.kind === 'company' ? data.days.at(-1) : undefined;
  return (
    <WordsContext.Provider value={words}>
      <PrintingContext.Provider value={isPrinting}>
        <header>
          <div>
            <p class="eyebrow">{words.title}</p>
            <h1>
              <bdi>{data.kind === 'company' ? (data.name ?? data.company) : words.indexTitle}</bdi>
            </h1>
            {data.kind === 'company' && last ? (
              <p class="hint">
                {data.name && `${data.company} · `}
                {words.asOf(last.date)} · <a href="#method">{methodName(last, words)}</a>
              </p>
            ) : (
              <p class="hint">{words.indexHint}</p>
            )}
          </div>
          <div class="actions needs-script">
            <button type="button" name="print" onClick={() => print()}>
              {words.print}
            </button>
            <button type="button" name="language" lang={other} onClick={() => setLanguage(other)}>
              {words.otherLanguage}
            </button>
          </div>
        </header>
        <main>
          {data.kind === 'company' ? (
            <>
              <Notices data={data} today={today} />
              <CompanyPage data={data} drawTrend={drawTrend} />
            </>
          ) : (
            <IndexPage companies={data.companies} damagedReports={data.damagedReports} today={today} />
          )}
          <HowCounted data={data} />
        </main>
      </PrintingContext.Provider>
    </WordsContext.Provider>
  );
}
