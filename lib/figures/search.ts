import { folded } from '../wording.js';

/** Those that have every word of the query, in any case and width. `textOf` gives an item's text, `folded`. */
export function search<T>(items: readonly T[], query: string, textOf: (item: T) => string): readonly T[] {
  const words = folded(query).split(/\s+/).filter(Boolean);
  return words.length === 0
    ? items
    : items.filter((item) => words.every((word) => textOf(item).includes(word)));
}
