import type { JSX } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import type { Day } from '../../../days.js';
import type { Language, PageData } from '../page-data.js';
import { CompanyPage } from './company-page.js';
import { IndexPage } from './index-page.js';
import { Notices } from './notices.js';
import type { DrawTrend } from './trend.js';
import { methodName, WordsContext } from './words/context.js';
import { ENGLISH } from './words/english.js';
import { JAPANESE } from './words/japanese.js';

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
  const last = data.kind === 'company' ? data.days.at(-1) : undefined;
  return (
    <WordsContext.Provider value={words}>
      <header>
        <div>
          <p class="eyebrow">{words.title}</p>
          <h1>{data.kind === 'company' ? data.company : words.indexTitle}</h1>
          <p class="hint">
            {last ? `${words.asOf(last.date)} · ${methodName(last, words)}` : words.indexHint}
          </p>
        </div>
        <button type="button" class="needs-script" lang={other} onClick={() => setLanguage(other)}>
          {words.otherLanguage}
        </button>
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
      </main>
    </WordsContext.Provider>
  );
}
