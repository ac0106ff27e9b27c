import type { JSX } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import type { Language } from '../../../companies/languages.js';
import type { Day } from '../../../days.js';
import type { PageData } from '../../../figures/page-data.js';
import { ENGLISH } from '../../../words/english.js';
import { JAPANESE } from '../../../words/japanese.js';
import { CompanyPage } from './company-page.js';
import { Heading } from './heading.js';
import { HowCounted } from './how-counted.js';
import { IndexPage } from './index/index-page.js';
import { Notices } from './notices.js';
import { PrintingContext, usePrintEvents } from './printing.js';
import { ReviewPage } from './review/review-page.js';
import type { DrawTrend } from './scores/trend.js';
import { WordsContext } from './words-context.js';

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
  return (
    <WordsContext.Provider value={words}>
      <PrintingContext.Provider value={isPrinting}>
        <header>
          <Heading data={data} />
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
          {data.kind === 'company' && (
            <>
              <Notices data={data} today={today} />
              <CompanyPage data={data} drawTrend={drawTrend} />
            </>
          )}
          {data.kind === 'review' && <ReviewPage data={data} drawTrend={drawTrend} />}
          {data.kind === 'index' && <IndexPage data={data} today={today} />}
          <HowCounted data={data} />
        </main>
      </PrintingContext.Provider>
    </WordsContext.Provider>
  );
}
