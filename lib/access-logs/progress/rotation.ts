import { stat } from 'node:fs/promises';
import { groupBy } from '../../collections.js';
import { InputError, orError, propertyOf } from '../../errors.js';
import type { StoredFile } from '../../storage/input-file.js';
import { listFiles } from '../../storage/list-inputs.js';
import { isUrl } from '../../storage/location.js';
import {
  type BookmarkPage,
  type BookmarkPages,
  type Mark,
  markIn,
  pageKeyOf,
  pageOf,
  READER_VERSION,
} from './bookmarks.js';
import {
  type Bookmark,
  type KnownText,
  MarkIndex,
  type Match,
  textsOf,
  unchangedEntries,
} from './recognising.js';

/** Starts the key of a mark whose file now holds something else. Its content may turn up under another name. */
const DISPLACED = 'displaced:';
const MOST_DISPLACED = 100;

/**
 * Moves marks to where their content now is, as after `access.log` became `old/access.log.1`, or that became
 * `access.log.2.gz` or an entry of `old.tar`. A mark moves only once its own file no longer has that content: a copy is new data.
 * `changed` are the files that are new or have changed, and `listed` the names of all the source's files.
 */
export async function followRotation(
  pages: BookmarkPages,
  changed: readonly StoredFile[],
  listed: ReadonlySet<string>,
): Promise<void> {
  for (const file of changed) await displaceReplaced(pages, file);
  await adopt(pages, changed, listed);
  for (const page of pages.values())
    for (const key of displacedIn(page).slice(0, -MOST_DISPLACED)) Reflect.deleteProperty(page, key);
}

/** Whether marks of this file's neighbours may have been dropped before their content turned up. */
export function mayHaveLostMarks(pages: BookmarkPages, url: string): boolean {
  return displacedIn(pageOf(pages, url)).length >= MOST_DISPLACED;
}

function displacedIn(page: object): string[] {
  return Object.keys(page).filter((key) => key.startsWith(DISPLACED));
}

async function displaceReplaced(pages: BookmarkPages, file: StoredFile): Promise<void> {
  const page = pageOf(pages, file.name);
  const mark = page[file.name];
  if (mark === undefined) return;
  const held = await orError(unchangedEntries(file, mark), InputError);
  // A damaged file keeps its mark, and converting it will report it.
  if (held instanceof InputError) return;
  const replaced = textsOf(mark).filter(([entry]) => !held.has(entry));
  const hash = replaced[0]?.[1].fingerprint[1];
  if (hash !== undefined)
    page[`${DISPLACED}${hash}:${file.name}`] = { ...mark, positions: Object.fromEntries(replaced) };
  keepOnly(page, file.name, (entry) => held.has(entry));
}

/** A mark goes with the last of its texts. An empty one has no content to follow, and may now hold another's. */
function keepOnly(page: BookmarkPage, key: string, isKept: (entry: string) => boolean): void {
  const mark = page[key];
  const kept = mark ? textsOf(mark).filter(([entry]) => isKept(entry)) : [];
  if (mark && kept.length > 0) page[key] = { ...mark, positions: Object.fromEntries(kept) };
  else Reflect.deleteProperty(page, key);
}

interface Claim {
  readonly file: StoredFile;
  /** The likeliest first. */
  readonly matches: readonly Match[];
  /** By the entry that they are taken for. */
  readonly taken: Map<string, KnownText>;
}

async function adopt(
  pages: BookmarkPages,
  changed: readonly StoredFile[],
  listed: ReadonlySet<string>,
): Promise<void> {
  const claims = await claimsOf(pages, changed, listed);
  const given = new Set<KnownText>();
  const stillHeld = new Map<Bookmark, ReadonlySet<string>>();
  // Files with one start may differ further on, so those that are provably unchanged choose first.
  for (const mustBeUnchanged of [true, false]) {
    for (const { file, matches, taken } of claims) {
      for (const { entry, known } of matches) {
        const { bookmark } = known;
        if (taken.has(entry) || given.has(known)) continue;
        if (mustBeUnchanged && bookmark.mark.done !== file.version) continue;
        const held = stillHeld.get(bookmark) ?? (await heldAtOldPlace(bookmark));
        stillHeld.set(bookmark, held);
        if (held.has(known.entry)) continue;
        taken.set(entry, known);
        given.add(known);
      }
    }
  }

  for (const [{ pageKey, key }, texts] of groupBy([...given], ({ bookmark }) => bookmark)) {
    const gone = new Set(texts.map(({ entry }) => entry));
    keepOnly(pages.get(pageKey) ?? {}, key, (entry) => !gone.has(entry));
  }
  for (const { file, taken } of claims.filter(({ taken }) => taken.size > 0))
    pageOf(pages, file.name)[file.name] = markWith(taken, markIn(pages, file.name));
}

/** For each file, the movable texts that it has and its own mark does not know. */
async function claimsOf(
  pages: BookmarkPages,
  changed: readonly StoredFile[],
  listed: ReadonlySet<string>,
): Promise<Claim[]> {
  const seeking = changed.filter(({ name }) => markIn(pages, name)?.positions[''] === undefined);
  const movable = seeking.length > 0 ? movableMarks(pages, listed) : [];
  if (movable.length === 0) return [];
  const index = new MarkIndex(movable);
  const claims: Claim[] = [];
  for (const file of seeking) {
    const found = await orError(index.matchesIn(file), InputError);
    if (found instanceof InputError) continue;
    const own = markIn(pages, file.name)?.positions;
    const pageKey = pageKeyOf(file.name);
    const isWithinReach = (each: Bookmark): boolean =>
      each.pageKey === pageKey || !(each.isInBucket || isUrl(file.name));
    const matches = found
      .filter(({ entry, known }) => own?.[entry] === undefined && isWithinReach(known.bookmark))
      .sort((left, right) => likeness(right, file) - likeness(left, file));
    claims.push({ file, matches, taken: new Map() });
  }
  return claims;
}

/** A file that was only renamed has the version that its old mark had done, and so is not read again. */
function markWith(taken: ReadonlyMap<string, KnownText>, own: Mark | undefined): Mark {
  const marks = [...(own ? [own] : []), ...[...taken.values()].map(({ bookmark }) => bookmark.mark)];
  const positions = Object.fromEntries([...taken].map(([entry, { position }]) => [entry, position]));
  const mark: Mark = { done: marks[0]?.done ?? null, positions: { ...own?.positions, ...positions } };
  return marks.every(({ reader }) => reader === READER_VERSION) ? { ...mark, reader: READER_VERSION } : mark;
}

/** Objects in a bucket expire, but are not renamed, so of theirs only the displaced marks can move. */
function movableMarks(pages: BookmarkPages, listed: ReadonlySet<string>): Bookmark[] {
  return [...pages].flatMap(([pageKey, page]) => {
    const isInBucket = Object.keys(page).some((key) => key.includes('://'));
    return Object.entries(page)
      .filter(([key]) => key.startsWith(DISPLACED) || !(isInBucket || listed.has(key)))
      .map(([key, mark]) => ({ pageKey, key, mark, isInBucket, isDisplaced: key.startsWith(DISPLACED) }));
  });
}

/** The mark that knows most of the content, and of those the one from the most similar path. */
function likeness({ entry, known }: Match, { name }: StoredFile): number {
  const parts = new Set((known.bookmark.key + known.entry).split(/[\\/]/));
  const shared = (name + entry).split(/[\\/]/).filter((part) => parts.has(part));
  return known.position.fingerprint[0] * 1000 + shared.length;
}

/** The entries that are still where the mark says. A file that cannot be looked at may well have them all. */
async function heldAtOldPlace({ key, mark, isDisplaced }: Bookmark): Promise<ReadonlySet<string>> {
  const all = new Set(Object.keys(mark.positions));
  try {
    if (isDisplaced || !(await stat(key)).isFile()) return new Set();
    const [file] = await listFiles(key);
    return file === undefined ? all : await unchangedEntries(file, mark);
  } catch (error) {
    return ['ENOENT', 'ENOTDIR'].includes(String(propertyOf(error, 'code'))) ? new Set() : all;
  }
}
