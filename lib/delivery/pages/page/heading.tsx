import type { JSX } from 'preact';
import type { PageData } from '../../../figures/page-data.js';
import { ViewLink } from './parts/links.js';
import { methodName, useWords } from './words-context.js';

export function Heading({ data }: { data: PageData }): JSX.Element {
  const words = useWords();
  if (data.kind === 'index')
    return (
      <div>
        <p class="eyebrow">{words.title}</p>
        <h1>{words.indexTitle}</h1>
        <p class="hint">{words.indexHint}</p>
      </div>
    );
  const isReview = data.kind === 'review';
  const company = isReview ? data.review.company_id : data.company;
  const last = data.days.at(-1);
  return (
    <div>
      <p class="eyebrow">
        {isReview ? `${words.title} · ${words.review.titleOf(data.review.month)}` : words.title}
      </p>
      <h1>
        <bdi>{data.name ?? company}</bdi>
      </h1>
      {last && (
        <p class="hint">
          {data.name && `${company} · `}
          <span class="as-of">{words.asOf(last.date)}</span> ·{' '}
          <ViewLink to={{}} shows="#method">
            {methodName(last, words)}
          </ViewLink>
        </p>
      )}
    </div>
  );
}
