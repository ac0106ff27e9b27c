import { compressionOf } from '../../archives/compression/decompress.js';
import { groupBy } from '../../collections.js';
import { tableFolder } from '../../engine/catalog.js';
import { InputError, orError } from '../../errors.js';
import type { StoredFile } from '../../storage/input-file.js';
import { isUrl } from '../../storage/location.js';
import type { ObjectStore } from '../../storage/object-store.js';
import { readLines, withoutPadding } from '../reading/lines.js';
import { logContents, type LogText } from '../reading/log-contents.js';
import { REJECTED_TABLE } from '../tables/definitions.js';
import {
  type BookmarkPages,
  isReadAsBefore,
  type Mark,
  markIn,
  pageOf,
  type Position,
  READER_VERSION,
} from './bookmarks.js';
import { Rejections } from './rejections.js';
import { mayHaveLostMarks } from './rotation.js';

/**
 * The first reader marked a file done even if it skipped it, or rejected every line, and did not note which.
 * This looks once at each of its marks, and has such files read again. The `rejected` table is the evidence.
 */
export class FirstReaderReview {
  constructor(
    private readonly lake: ObjectStore,
    private readonly pages: BookmarkPages,
  ) {}

  /** Returns the files that have something to read again. */
  async reopen(files: readonly StoredFile[]): Promise<StoredFile[]> {
    const unreviewed = files.flatMap((file) => {
      const mark = markIn(this.pages, file.name);
      return mark && mark.reader === undefined ? [{ file, mark }] : [];
    });
    if (unreviewed.length === 0) return [];
    const texts = unreviewed.flatMap(({ file, mark }) => textNamesOf(file, mark));
    const evidence = { rejections: await Rejections.read(this.lake, new Set(texts)), twins: this.twins() };

    const reopened: StoredFile[] = [];
    for (const { file, mark } of unreviewed) {
      const found = await orError(this.rejectedWhole(file, mark, evidence), InputError);
      const unread = found instanceof InputError ? {} : found;
      // Without a position of its own it was skipped, or is a zip archive, some of whose entries may have been.
      const isReopened = !('' in mark.positions) || Object.keys(unread).length > 0;
      const positions = { ...mark.positions, ...unread };
      pageOf(this.pages, file.name)[file.name] = {
        done: isReopened ? null : mark.done,
        positions,
        reader: READER_VERSION,
      };
      if (isReopened) reopened.push(file);
    }
    return reopened;
  }

  /** New positions for the file's texts of which no line was stored. */
  private async rejectedWhole(
    file: StoredFile,
    mark: Mark,
    { rejections, twins }: Evidence,
  ): Promise<Mark['positions']> {
    const positions: Mark['positions'] = {};
    const mayHaveAny = isUrl(file.name)
      ? textNamesOf(file, mark).some((name) => rejections.files.has(name))
      : rejections.files.size > 0;
    if (!mayHaveAny) return positions;
    const isAsBefore = isReadAsBefore(mark);
    for await (const text of logContents(file, isAsBefore)) {
      const position = text.kind === 'text' ? mark.positions[text.entry] : undefined;
      if (text.kind !== 'text' || position === undefined || !isAsBefore(text.entry, text.rawHead)) continue;
      const isInDoubt = compressionOf(text.head)
        ? // Its lines may have been stored before logrotate compressed it, under a mark that is gone.
          mayHaveLostMarks(this.pages, file.name)
        : // What was rejected under another name may be a copy's, while this one was stored with a type.
          twins.has(position.fingerprint[1]) && !rejections.files.has(text.name);
      if (isInDoubt) continue;
      if (await hasNoStoredLine(text, position, rejections))
        positions[text.entry] = {
          ...position,
          reader: READER_VERSION,
          unread: { lines: [[1, position.lines]] },
        };
    }
    return positions;
  }

  private twins(): Set<string> {
    const positions = [...this.pages.values()].flatMap((page) =>
      Object.values(page).flatMap((mark) => Object.values(mark.positions)),
    );
    const groups = groupBy(positions, ({ fingerprint }) => fingerprint[1]);
    return new Set([...groups].filter(([, same]) => same.length > 1).map(([hash]) => hash));
  }
}

interface Evidence {
  readonly rejections: Rejections;
  /** The fingerprints that more than one text has. */
  readonly twins: ReadonlySet<string>;
}

function textNamesOf({ name }: StoredFile, { positions }: Mark): string[] {
  return Object.keys(positions).map((entry) => name + entry);
}

async function hasNoStoredLine(
  { name, bytes }: LogText,
  { lines: count, tail = [] }: Position,
  rejections: Rejections,
): Promise<boolean> {
  if (tail.some((key) => !key.startsWith(tableFolder(REJECTED_TABLE)))) return false;
  let number = 0;
  for await (const { lines } of readLines(bytes, { splitsRecords: false })) {
    for (const line of lines.map(withoutPadding)) {
      if (++number > count) return true;
      const isData = /\S/.test(line) && !/^#[^"]*$/.test(line);
      if (isData && !rejections.has(name, number, line)) return false;
    }
  }
  return number === count;
}
