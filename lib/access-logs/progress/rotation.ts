import { access } from 'node:fs/promises';
import { InputError } from '../../errors.js';
import { gunzipIfNeeded, peek } from '../../storage/content/streams.js';
import type { StoredFile } from '../../storage/input-file.js';
import { isUrl } from '../../storage/location.js';
import { continues, FINGERPRINT_BYTES, type Mark, type Page } from './bookmarks.js';

/** Starts the key of a mark whose file now holds something else. Its content may turn up under another name. */
const DISPLACED = 'displaced:';
const MOST_DISPLACED = 100;

/**
 * Moves marks to where their content now is, as after `access.log` became `access.log.1`, or that became
 * `access.log.2.gz`. A mark moves only once its own file no longer has that content: a copy is new data.
 * `pending` are the page's files that are new or have changed.
 */
export async function followRotation(
  page: Page,
  pending: readonly StoredFile[],
  listed: ReadonlySet<string>,
): Promise<Page> {
  const marks = new Map(Object.entries(page));
  const heads = new Map<string, Buffer | undefined>();
  const holds = async (
    file: StoredFile,
    { positions: { '': position } }: Mark,
  ): Promise<boolean | undefined> => {
    if (!heads.has(file.name)) heads.set(file.name, await headOf(file));
    const head = heads.get(file.name);
    return head && position && continues(position, head);
  };

  for (const file of pending) {
    const mark = marks.get(file.name);
    if (mark === undefined) continue;
    // A file that was empty has no content to follow, and may now hold another's.
    const fingerprint = mark.positions['']?.fingerprint;
    if (fingerprint?.[0] === 0) marks.delete(file.name);
    else if ((await holds(file, mark)) === false) {
      marks.delete(file.name);
      marks.set(DISPLACED + String(fingerprint?.[1]), mark);
    }
  }

  const homeless = await homelessMarks(marks, listed);
  for (const file of homeless.size > 0 ? pending.filter(({ name }) => !marks.has(name)) : []) {
    for (const [key, mark] of homeless) {
      if (!(await holds(file, mark))) continue;
      homeless.delete(key);
      marks.delete(key);
      marks.set(file.name, { ...mark, done: null });
      break;
    }
  }
  for (const key of [...marks.keys()].filter((each) => each.startsWith(DISPLACED)).slice(0, -MOST_DISPLACED))
    marks.delete(key);
  return Object.fromEntries(marks);
}

/** Objects in a bucket expire, but are not renamed, so only local files are looked for. */
async function homelessMarks(
  marks: ReadonlyMap<string, Mark>,
  listed: ReadonlySet<string>,
): Promise<Map<string, Mark>> {
  const homeless = new Map<string, Mark>();
  for (const [key, mark] of [...marks].slice(-MOST_DISPLACED * 10)) {
    if (listed.has(key) || !mark.positions['']?.lines) continue;
    const isGone =
      key.startsWith(DISPLACED) ||
      (!isUrl(key) &&
        (await access(key).then(
          () => false,
          () => true,
        )));
    if (isGone) homeless.set(key, mark);
  }
  return homeless;
}

/** Undefined if the file is damaged, which converting it will report. */
async function headOf(file: StoredFile): Promise<Buffer | undefined> {
  try {
    const { head, close } = await peek(gunzipIfNeeded(file.read(), file.name), FINGERPRINT_BYTES);
    await close();
    return head;
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}
