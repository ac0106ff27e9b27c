import { DEFAULT_WINDOW_DAYS } from '../../scoring/window.js';
import type { ObjectStore } from '../../storage/object-store.js';
import { shortList } from '../../wording.js';
import type { DayAddress } from '../layout.js';
import type { Listing } from './list.js';
import { RECORDS_FOLDER } from './record.js';

/** What a reader should be told: which days it passes over, and which are hubscore's but have lost their record. */
export function listingWarnings(store: ObjectStore, { days, unfinished, deleted }: Listing): string[] {
  const about = (some: readonly DayAddress[], text: (records: string, dates: string) => string): string[] =>
    some
      .slice(0, 1)
      .map(({ company }) =>
        text(store.url(RECORDS_FOLDER + company), shortList(some.map(({ date }) => date).reverse(), 3)),
      );
  return [
    ...unfinished.map(({ date, folder }) => `Passing over ${date}: ${store.url(folder)} has no _SUCCESS`),
    ...about(
      deleted,
      (records, dates) =>
        `Passing over ${dates}: the files are gone. If that was meant, delete the records in ${records} too`,
    ),
    ...about(
      days.filter(({ hasRecord, folders }) => !hasRecord && folders.has('control_status')),
      (records, dates) =>
        `${records} has no record of ${dates}, so the rules are taken to be classic, and the window to be ${DEFAULT_WINDOW_DAYS} days. Copy ${RECORDS_FOLDER} with the results`,
    ),
  ];
}
