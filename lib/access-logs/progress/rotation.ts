import { stat } from 'node:fs/promises';
import path from 'node:path';
import { InputError, orDamage, propertyOf } from '../../errors.js';
import type { StoredFile } from '../../storage/input-file.js';
import { listFiles } from '../../storage/list-inputs.js';
import { isUrl } from '../../storage/location.js';
import { type Mark, markIn, pageKeyOf, type Pages, pageOf } from './bookmarks.js';
import { type Bookmark, holds, MarkIndex } from './recognising.js';

/** Starts the key of a mark whose file now holds something else. Its content may turn up under another name. */
const DISPLACED = 'displaced:';
const MOST_DISPLACED = 100;

/**
 * Moves marks to where their content now is, as after `access.log` became `old/access.log.1`, or that became
 * `access.log.2.gz`. A mark moves only once its own file no longer has that content: a copy is new data.
 * `changed` are the files that are new or have changed, and `listed` the names of all the source's files.
 */
export async function followRotation(
  pages: Pages,
  changed: readonly StoredFile[],
  listed: ReadonlySet<string>,
): Promise<void> {
  for (const file of changed) await displaceIfReplaced(pages, file);
  await adopt(
    pages,
    changed.filter(({ name }) => markIn(pages, name) === undefined),
    listed,
  );
  for (const page of pages.values())
    for (const key of displacedIn(page).slice(0, -MOST_DISPLACED)) Reflect.deleteProperty(page, key);
}

/** Whether marks of this file's neighbours may have been dropped before their content turned up. */
export function mayHaveForgotten(pages: Pages, url: string): boolean {
  return displacedIn(pageOf(pages, url)).length >= MOST_DISPLACED;
}

function displacedIn(page: object): string[] {
  return Object.keys(page).filter((key) => key.startsWith(DISPLACED));
}

async function displaceIfReplaced(pages: Pages, file: StoredFile): Promise<void> {
  const page = pageOf(pages, file.name);
  const mark = page[file.name];
  if (mark === undefined) return;
  // A file that was empty has no content to follow, and may now hold another's.
  const hash = Object.values(mark.positions).find(({ fingerprint }) => fingerprint[0] > 0)?.fingerprint[1];
  // A damaged file keeps its mark, and converting it will report it.
  if (hash !== undefined && (await orDamage(holds(file, mark))) !== false) return;
  Reflect.deleteProperty(page, file.name);
  if (hash !== undefined) page[`${DISPLACED}${hash}:${file.name}`] = mark;
}

async function adopt(
  pages: Pages,
  unmarked: readonly StoredFile[],
  listed: ReadonlySet<string>,
): Promise<void> {
  if (unmarked.length === 0) return;
  const movable = movableMarks(pages, listed);
  if (movable.length === 0) return;
  const index = new MarkIndex(movable);
  const claims: { file: StoredFile; bookmarks: Bookmark[] }[] = [];
  for (const file of unmarked) {
    const found = await orDamage(index.marksOf(file));
    if (found instanceof InputError) continue;
    const pageKey = pageKeyOf(file.name);
    claims.push({
      file,
      bookmarks: found.filter((each) => each.pageKey === pageKey || !(each.isInBucket || isUrl(file.name))),
    });
  }

  const spent = new Set<Bookmark>();
  // Files with one start may differ further on, so those that are provably unchanged choose first.
  for (const mustBeUnchanged of [true, false]) {
    for (const { file, bookmarks } of claims.filter(({ file }) => markIn(pages, file.name) === undefined)) {
      const open = bookmarks.filter(
        (each) => !spent.has(each) && (!mustBeUnchanged || each.mark.done === file.version),
      );
      for (const bookmark of open.sort((left, right) => likeness(right, file) - likeness(left, file))) {
        spent.add(bookmark);
        if (!(await isVacated(bookmark.key, bookmark.mark))) continue;
        Reflect.deleteProperty(pages.get(bookmark.pageKey) ?? {}, bookmark.key);
        pageOf(pages, file.name)[file.name] = bookmark.mark;
        break;
      }
    }
  }
}

/** Objects in a bucket expire, but are not renamed, so of theirs only the displaced marks can move. */
function movableMarks(pages: Pages, listed: ReadonlySet<string>): Bookmark[] {
  return [...pages].flatMap(([pageKey, page]) => {
    const isInBucket = Object.keys(page).some((key) => key.includes('://'));
    return Object.entries(page)
      .filter(([key]) => key.startsWith(DISPLACED) || !(isInBucket || listed.has(key)))
      .map(([key, mark]) => ({ pageKey, key, mark, isInBucket, isDisplaced: key.startsWith(DISPLACED) }));
  });
}

/** The mark that knows most of the content, and of those the one from the most similar path. */
function likeness({ key, mark }: Bookmark, { name }: StoredFile): number {
  const known = Math.max(
    ...Object.values(mark.positions)
      .slice(0, 10)
      .map(({ fingerprint }) => fingerprint[0]),
  );
  const parts = new Set(key.split(path.sep));
  return known * 1000 + name.split(path.sep).filter((part) => parts.has(part)).length;
}

/** A file that cannot be looked at may well be there. */
async function isVacated(key: string, mark: Mark): Promise<boolean> {
  if (key.startsWith(DISPLACED)) return true;
  try {
    if (!(await stat(key)).isFile()) return true;
    const [file] = await listFiles(key);
    return file !== undefined && !(await holds(file, mark));
  } catch (error) {
    return ['ENOENT', 'ENOTDIR'].includes(String(propertyOf(error, 'code')));
  }
}
