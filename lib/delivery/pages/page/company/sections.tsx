import type { ComponentChildren, JSX } from 'preact';
import type { Month } from '../../../../days.js';
import { reviewPath } from '../../../../figures/review/review-path.js';
import { useBrowser } from '../browser.js';
import { PageLink, ViewLink } from '../parts/links.js';
import { useWords } from '../words-context.js';

const SECTIONS = ['overview', 'resources', 'changes', 'requirements', 'accounts', 'accepted'] as const;

/** One section is on screen at a time. Paper has them all, and so has a page without its script. */
export function Sections(contents: Record<(typeof SECTIONS)[number], ComponentChildren>): JSX.Element {
  const words = useWords();
  const { address, isPrinting } = useBrowser();
  const present = SECTIONS.filter((section) => contents[section]);
  const current = present.find((section) => section === address.view) ?? 'overview';
  return (
    <>
      <nav class="sections needs-script" aria-label={words.sections.label}>
        {present.map((section) => (
          <ViewLink
            to={{ view: section === 'overview' ? undefined : section }}
            isCurrent={section === current}
          >
            {words.sections[section]}
          </ViewLink>
        ))}
      </nav>
      {present.map((section) => (
        <div key={section} class={section === current || isPrinting ? 'section shown' : 'section'}>
          {contents[section]}
        </div>
      ))}
    </>
  );
}

export function ReviewLinks({ months }: { months: readonly Month[] }): JSX.Element | null {
  const words = useWords();
  if (months.length === 0) return null;
  return (
    <nav class="review-links off-paper" aria-label={words.review.all}>
      <span class="hint">{words.review.all}: </span>
      {months.toReversed().map((month) => (
        <PageLink path={reviewPath(month)}>{month}</PageLink>
      ))}
    </nav>
  );
}
