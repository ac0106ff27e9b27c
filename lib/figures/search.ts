import { folded } from '../wording.js';

/** Stands between an item's fields in its text. */
const APART = '\0';
/** A field's name, and then a phrase in quotes or a word. A phrase that is still being typed has no closing quote. */
const TERM = /(?:([^\s:"]+):)?(?:"([^"]*)("?)|(\S+))/g;
/** Japanese has no spaces, so a phrase may start or end anywhere in it. */
const OF_A_WORD = String.raw`[\p{sc=Latin}\p{N}]`;

export interface Searchable<T> {
  /** As `searchText` gives it. */
  readonly textOf: (item: T) => string;
  /** For each name by which a search may ask for one field, where its values are in that text. */
  readonly fields?: ReadonlyMap<string, readonly number[]>;
}

export function searchText(values: readonly (string | undefined)[]): string {
  return folded(values.join(APART));
}

/** Those that have every term of the query, in any case and width: `word`, `"whole phrase"` or `field:term`. */
export function search<T>(
  items: readonly T[],
  query: string,
  { textOf, fields }: Searchable<T>,
): readonly T[] {
  const tests = [
    ...folded(query)
      .replace(/[“”「」]/g, '"')
      .matchAll(TERM),
  ].map(([whole, name, phrase, closing, word]) => {
    const places = fields?.get(name ?? '');
    // An ARN has colons too.
    const start = name === undefined || places ? '' : `${name}:`;
    const wanted = start + (phrase?.trim() ?? word ?? '');
    if (fields?.has(whole.replace(/:$/, '')) && whole.endsWith(':')) return (): boolean => true;
    const bounded = closing ? asWholeWords(wanted) : undefined;
    const has = (text = ''): boolean => text.includes(wanted) && (bounded?.test(text) ?? true);
    return places
      ? (text: string): boolean => has(text) && places.some((at) => has(text.split(APART)[at]))
      : has;
  });
  return tests.length === 0 ? items : items.filter((item) => tests.every((test) => test(textOf(item))));
}

/** A hyphen, a dot or an underscore within a name does not end it, so `team-1` is not in `team-1-test`. */
function asWholeWords(phrase: string): RegExp {
  const edge = (pattern: string, guard: string): string =>
    new RegExp(pattern, 'u').test(phrase) ? guard : '';
  return new RegExp(
    edge(`^${OF_A_WORD}`, `(?<!${OF_A_WORD}[-._]?)`) +
      phrase.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&') +
      edge(`${OF_A_WORD}$`, `(?![-._]?${OF_A_WORD})`),
    'u',
  );
}
