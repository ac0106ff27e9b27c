import { groupBy } from '../../collections.js';
import type { InputFile } from '../../storage/input-file.js';
import { logContents } from '../reading/log-contents.js';
import { FINGERPRINT_BYTES, fingerprintOf, isSameText, type Mark, type Position } from './bookmarks.js';

/** The last byte of a line end, in UTF-8 or UTF-16. */
const LINE_ENDS = [0x0a, 0x0d, 0];

/** A mark, and where it is kept. */
export interface Bookmark {
  readonly pageKey: string;
  readonly key: string;
  readonly mark: Mark;
  readonly isInBucket: boolean;
  readonly isDisplaced: boolean;
}

/** One text that a mark knows, under the entry that it had then. */
export interface KnownText {
  readonly bookmark: Bookmark;
  readonly entry: string;
  readonly position: Position;
}

/** A text of a file, and one that a mark knows with the same start. */
export interface Match {
  readonly entry: string;
  readonly known: KnownText;
}

interface Start {
  readonly entry: string;
  readonly head: Buffer;
  /** Whether it is as the first reader saw it: with its leading zeros, and in the containers which that did not open. */
  readonly isOuter: boolean;
}

/** The texts of a mark that have content to be known by. */
export function textsOf({ positions }: Mark): [entry: string, position: Position][] {
  return Object.entries(positions).filter(([, { fingerprint }]) => fingerprint[0] > 0);
}

/** The entries under which the file still has the content that its mark is about. */
export async function unchangedEntries(file: InputFile, mark: Mark): Promise<Set<string>> {
  const wanted = new Map(textsOf(mark));
  const held = new Set<string>();
  if (wanted.size === 0) return held;
  for await (const start of startsOf(file)) {
    const position = wanted.get(start.entry);
    if (position && matches(position, start)) held.add(start.entry);
    if (held.size === wanted.size) break;
  }
  return held;
}

/** Finds among many marks the texts that a file has, whichever file or archive they were in. */
export class MarkIndex {
  private readonly byFingerprint: ReadonlyMap<string, readonly KnownText[]>;
  private readonly lengths = new Set<number>();
  /** Of texts that may have been in the middle of a line. The others ended with one, which spares most hashing. */
  private readonly oddLengths = new Set([FINGERPRINT_BYTES]);

  constructor(bookmarks: readonly Bookmark[]) {
    const texts = bookmarks.flatMap((bookmark) =>
      textsOf(bookmark.mark).map(([entry, position]) => ({ bookmark, entry, position })),
    );
    for (const { bookmark, position } of texts) {
      this.lengths.add(position.fingerprint[0]);
      if (bookmark.isDisplaced || position.tail) this.oddLengths.add(position.fingerprint[0]);
    }
    this.byFingerprint = groupBy(texts, ({ position }) => position.fingerprint[1]);
  }

  async matchesIn(file: InputFile): Promise<Match[]> {
    const found: Match[] = [];
    for await (const start of startsOf(file)) {
      const { entry, head } = start;
      for (const length of this.lengths) {
        const mayEndHere =
          length === head.length || this.oddLengths.has(length) || LINE_ENDS.includes(head[length - 1] ?? -1);
        if (length > head.length || !mayEndHere) continue;
        for (const known of this.byFingerprint.get(fingerprintOf(head.subarray(0, length))[1]) ?? [])
          if (matches(known.position, start)) found.push({ entry, known });
      }
    }
    return found;
  }
}

function matches(position: Position, { head, isOuter }: Start): boolean {
  return (!isOuter || position.reader === undefined) && isSameText(position, head);
}

async function* startsOf(file: InputFile): AsyncIterable<Start> {
  const outer: Start[] = [];
  const note = (entry: string, head: Buffer): boolean => {
    outer.push({ entry, head, isOuter: true });
    return false;
  };
  for await (const content of logContents(file, note)) {
    yield* outer.splice(0);
    if (content.kind === 'text') yield { entry: content.entry, head: content.head, isOuter: false };
  }
  yield* outer;
}
