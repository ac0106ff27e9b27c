import { type ComponentChildren, type JSX, options } from 'preact';
import { useLayoutEffect, useMemo } from 'preact/hooks';
import { type Language, LANGUAGES } from '../../../companies/languages.js';
import type { Day } from '../../../days.js';
import type { PageData } from '../../../figures/page-data.js';
import { printable } from '../../../wording.js';
import { ENGLISH } from '../../../words/english.js';
import { JAPANESE } from '../../../words/japanese.js';
import { useChoice } from './browser.js';
import { CompanyPage } from './company/company-page.js';
import { Heading } from './heading.js';
import { HowCounted } from './how-counted.js';
import { IndexPage } from './index/index-page.js';
import { NamesContext, namesIn } from './parts/labels.js';
import { ReviewPage } from './review/review-page.js';
import { WordsContext } from './words-context.js';

// For every element, so that no part can forget it: an override in an id would turn round the id and what follows it.
options.vnode = ({ props }): void => {
  if (props.children) props.children = withPrintableText(props.children);
};

function withPrintableText(children: ComponentChildren): ComponentChildren {
  if (typeof children === 'string') return printable(children);
  return Array.isArray(children) ? children.map(withPrintableText) : children;
}

interface AppProps {
  readonly data: PageData;
  readonly today: Day;
  /** Unless the address has another. */
  readonly usualLanguage: Language;
}

export function App({ data, today, usualLanguage }: AppProps): JSX.Element {
  const [chosen, setLanguage] = useChoice('lang');
  const language = LANGUAGES.find((each) => each === chosen) ?? usualLanguage;
  const [words, other] = language === 'en' ? ([ENGLISH, 'ja'] as const) : ([JAPANESE, 'en'] as const);
  useLayoutEffect(() => {
    document.documentElement.lang = language;
  }, [language]);
  const names = useMemo(() => namesIn(data, language), [data, language]);
  return (
    <WordsContext.Provider value={words}>
      <NamesContext.Provider value={names}>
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
          {data.kind === 'company' && <CompanyPage data={data} today={today} />}
          {data.kind === 'review' && <ReviewPage data={data} />}
          {data.kind === 'index' && <IndexPage data={data} today={today} />}
          <HowCounted data={data} />
        </main>
      </NamesContext.Provider>
    </WordsContext.Provider>
  );
}
