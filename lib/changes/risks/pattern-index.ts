/**
 * How many characters of a pattern it can be filed under, and what a pattern that shares the key weighs there.
 * Each length that is used costs a pass over the text, so one is favoured. Two characters are in many texts.
 */
const KEYS = [
  { length: 4, weight: 1 },
  { length: 8, weight: 4 },
  { length: 2, weight: 16 },
];
/** Up to this many patterns, it is quicker to try each. */
const FEW = 8;
const SLOTS_PER_PATTERN = 8;
const LEAST_SLOTS = 1024;

interface Entry<T> {
  readonly pattern: string;
  /** Made when it is first tried, which most patterns of a long file never are. */
  pieces: readonly string[] | undefined;
  readonly value: T;
  /** The search that last tried it, so that none does twice. */
  search: number;
}

/**
 * Finds which of thousands of patterns match a text, in which `*` is any text. Each pattern is filed under the
 * hash of its rarest few characters, so one pass over the text finds the few that are worth trying.
 */
export class PatternIndex<T> {
  private readonly exact = new Map<string, T>();
  private readonly unfiled: Entry<T>[] = [];
  private readonly shelves: Shelf<Entry<T>>[];
  private searches = 0;

  constructor(patterns: ReadonlyMap<string, T>) {
    const entries: Entry<T>[] = [];
    for (const [pattern, value] of patterns) {
      if (pattern.includes('*')) entries.push({ pattern, pieces: undefined, value, search: 0 });
      else this.exact.set(pattern, value);
    }
    const places = (entries.length > FEW ? KEYS : []).map(({ length, weight }) => {
      const shelf = new Shelf<Entry<T>>(length, entries.length);
      return { shelf, weight, usesOf: shelf.countKeys(entries) };
    });
    for (const entry of entries) {
      let best: { shelf: Shelf<Entry<T>>; key: number; cost: number } | undefined;
      for (const { shelf, weight, usesOf } of places)
        for (const key of shelf.keysOf(entry.pattern)) {
          const cost = usesOf(key) * weight;
          if (best === undefined || cost < best.cost) best = { shelf, key, cost };
        }
      if (best) best.shelf.add(best.key, entry);
      else this.unfiled.push(entry);
    }
    this.shelves = places.map(({ shelf }) => shelf).filter(({ isEmpty }) => !isEmpty);
  }

  forEachMatch(text: string, visit: (value: T) => void): void {
    const exact = this.exact.size > 0 ? this.exact.get(text) : undefined;
    if (exact !== undefined) visit(exact);
    const search = ++this.searches;
    const attempt = (entry: Entry<T>): void => {
      if (entry.search === search) return;
      entry.search = search;
      if (matches((entry.pieces ??= piecesOf(entry.pattern)), text)) visit(entry.value);
    };
    this.unfiled.forEach(attempt);
    for (const shelf of this.shelves) shelf.forEachCandidate(text, attempt);
  }
}

/** The texts before, between and after the stars. */
function piecesOf(pattern: string): string[] {
  return pattern.split(/\*+/);
}

/** Taking each piece at its first place is never wrong, so nothing is tried again, and the time is linear. */
function matches(pieces: readonly string[], text: string): boolean {
  const first = pieces[0] ?? '';
  const last = pieces.at(-1) ?? '';
  if (!text.endsWith(last) || !text.startsWith(first)) return false;
  let at = first.length;
  for (const piece of pieces.slice(1, -1)) {
    const found = text.indexOf(piece, at);
    if (found === -1) return false;
    at = found + piece.length;
  }
  return at <= text.length - last.length;
}

/** The patterns that are filed under keys of one length. */
class Shelf<Item> {
  private readonly byKey = new Map<number, Item[]>();
  /** Set for the top bits of each key, which spares most characters a look at the map. */
  private readonly isUsed: Uint8Array;
  private readonly spareBits: number;
  private readonly shift: number;

  constructor(
    private readonly length: number,
    mostItems: number,
  ) {
    this.shift = 32 / length;
    this.spareBits = Math.clz32(Math.max(mostItems * SLOTS_PER_PATTERN, LEAST_SLOTS) - 1);
    this.isUsed = new Uint8Array(2 ** (32 - this.spareBits));
  }

  get isEmpty(): boolean {
    return this.byKey.size === 0;
  }

  /** They are counted in slots too, since a map of every key of every pattern could outgrow the memory. */
  countKeys(items: readonly { readonly pattern: string }[]): (key: number) => number {
    const uses = new Uint32Array(this.isUsed.length);
    const usesOf = (key: number): number => uses[key >>> this.spareBits] ?? 0;
    for (const { pattern } of items)
      for (const key of this.keysOf(pattern)) uses[key >>> this.spareBits] = usesOf(key) + 1;
    return usesOf;
  }

  add(key: number, item: Item): void {
    this.isUsed[key >>> this.spareBits] = 1;
    if (!this.byKey.get(key)?.push(item)) this.byKey.set(key, [item]);
  }

  forEachCandidate(text: string, visit: (item: Item) => void): void {
    const { isUsed, spareBits, shift } = this;
    for (let at = 0, key = 0; at < text.length; at++) {
      key = rolled(key, shift, text.charCodeAt(at));
      if (isUsed[key >>> spareBits] === 1) this.byKey.get(key)?.forEach(visit);
    }
  }

  keysOf(pattern: string): number[] {
    const keys: number[] = [];
    for (const piece of piecesOf(pattern))
      for (let at = 0, key = 0; at < piece.length; at++) {
        key = rolled(key, this.shift, piece.charCodeAt(at));
        if (at >= this.length - 1) keys.push(key);
      }
    return keys;
  }
}

/** A hash of the last `32 / shift` characters, since the earlier ones have been shifted out. */
function rolled(hash: number, shift: number, character: number): number {
  return ((hash << shift) + Math.imul(character, 0x9e3779b1)) | 0;
}
