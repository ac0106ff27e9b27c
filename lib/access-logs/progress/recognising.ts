import { groupBy } from '../../collections.js';
import type { InputFile } from '../../storage/input-file.js';
import { logContents } from '../reading/log-contents.js';
import { continues, FINGERPRINT_BYTES, fingerprintOf, type Mark } from './bookmarks.js';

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

interface Start {
  readonly entry: string;
  readonly head: Buffer;
  /** Whether it is taken before the containers that the first reader did not open. */
  readonly isOuter: boolean;
}

/** Whether the file has any of the content that this mark is about. */
export async function holds(file: InputFile, mark: Mark): Promise<boolean> {
  for await (const start of startsOf(file)) if (matches(mark, start)) return true;
  return false;
}

/** Finds among many marks those that are about a file's content. An archive is known by its first log. */
export class MarkIndex {
  private readonly byFingerprint: ReadonlyMap<string, readonly { bookmark: Bookmark }[]>;
  private readonly lengths = new Set<number>();
  /** Of texts that may have been in the middle of a line. The others ended with one, which spares most hashing. */
  private readonly oddLengths = new Set([FINGERPRINT_BYTES]);

  constructor(bookmarks: readonly Bookmark[]) {
    const texts = bookmarks.flatMap((bookmark) =>
      Object.values(bookmark.mark.positions).map((position) => ({ bookmark, position })),
    );
    for (const { bookmark, position } of texts) {
      this.lengths.add(position.fingerprint[0]);
      if (bookmark.isDisplaced || position.tail) this.oddLengths.add(position.fingerprint[0]);
    }
    this.byFingerprint = groupBy(texts, ({ position }) => position.fingerprint[1]);
  }

  async marksOf(file: InputFile): Promise<Bookmark[]> {
    const found = new Set<Bookmark>();
    for await (const start of startsOf(file)) {
      const { head, isOuter } = start;
      for (const length of this.lengths) {
        const mayEndHere =
          length === head.length || this.oddLengths.has(length) || LINE_ENDS.includes(head[length - 1] ?? -1);
        if (length === 0 || length > head.length || !mayEndHere) continue;
        for (const { bookmark } of this.byFingerprint.get(fingerprintOf(head.subarray(0, length))[1]) ?? [])
          if (matches(bookmark.mark, start)) found.add(bookmark);
      }
      if (!isOuter && head.length > 0) break;
    }
    return [...found];
  }
}

function matches({ positions }: Mark, { entry, head, isOuter }: Start): boolean {
  const position = positions[entry];
  if (position === undefined || position.fingerprint[0] === 0) return false;
  return (!isOuter || position.reader === undefined) && continues(position, head);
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
