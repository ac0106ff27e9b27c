import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { useBrowser } from '../browser.js';
import { useWords } from '../words-context.js';

/** How many rows a list has at first, how many more with each click, and how many on paper. */
export interface PageSizes {
  readonly first?: number;
  readonly more?: number;
  readonly printed?: number;
  /** The index of a row that the address has opened, which is shown wherever it is. */
  readonly opened?: number;
}

/**
 * The first few items, and a button that shows more. At the end the same button shows fewer, so that it keeps the
 * keyboard's focus. Paper says instead how many it leaves out.
 */
export function useShowMore<T>(
  items: readonly T[],
  { first = 8, more = 50, printed = 30, opened = -1 }: PageSizes = {},
): [shown: readonly T[], rest: JSX.Element] {
  const words = useWords();
  const { isPrinting } = useBrowser();
  const [wanted, setWanted] = useState(0);
  const least = Math.max(first, opened + 1);
  const onScreen = Math.max(least, wanted);
  const limit = isPrinting ? Math.max(onScreen, printed) : onScreen;
  const left = items.length - onScreen;
  const rest = (
    <>
      {items.length > least && (
        <button
          type="button"
          class="more needs-script"
          onClick={() => setWanted(left > 0 ? onScreen + more : 0)}
        >
          {left > 0 ? words.showMore(left) : words.showFewer}
        </button>
      )}
      {items.length > limit && <p class="hint on-paper">{words.notShown(items.length - limit)}</p>}
    </>
  );
  return [items.slice(0, limit), rest];
}
