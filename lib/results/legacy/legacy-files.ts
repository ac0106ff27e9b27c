import type { Day } from '../../days.js';
import type { ObjectStore } from '../../storage/object-store.js';
import type { ListedDay } from '../days/list.js';
import { plainKey, type PublishedPart } from '../days/parts.js';
import { dayFolder, isOwnPart, partName, SUCCESS_MARKER } from '../layout.js';
import { REPORTS_FOLDER } from '../reports/report.js';
import { EVERY_DAYS_TABLE, type StoredTable, SCORE_TABLES } from '../tables.js';

/**
 * Beside a record with no list of parts, a `company_summary` is left over from an earlier run. Only such a
 * list can vouch for `failing_resources`, which may be of any length.
 */
export function expectedTables(day: ListedDay): StoredTable[] {
  return SCORE_TABLES.filter((table) =>
    table === 'company_summary'
      ? !day.hasRecord && day.folders.has(table)
      : table === EVERY_DAYS_TABLE || isOwnDay(day) || day.folders.has(table),
  );
}

/** Each part once, though `gunzip -k` has left it twice. hubscore numbers its own without holes. */
export function expectedParts(day: ListedDay, table: StoredTable): PublishedPart[] {
  const files = (day.folders.get(table)?.parts ?? []).filter(({ key }) => !isOwnDay(day) || isOwnPart(key));
  const keys = [...new Map(files.map(({ key }) => [plainKey(key), key])).values()];
  const isOwn = keys.every(isOwnPart);
  return keys.map((key, index) => ({
    key: isOwn ? dayFolder(table, day) + partName(index, key.endsWith('.gz') ? 'gzip' : 'none') : key,
  }));
}

function isOwnDay({ hasRecord, folders }: ListedDay): boolean {
  return hasRecord || folders.has('control_status');
}

/** The first release's records do not tell `score` from `run`, but its runs left a report. */
export async function hasNoReport(store: ObjectStore, date: Day): Promise<boolean> {
  return (await store.list(`${REPORTS_FOLDER}${date}/`)).length === 0;
}

/** Spark marks a partitioned table at its root only. That vouches for no day which hubscore has begun to write. */
export async function withSparkMarkers(store: ObjectStore, days: readonly ListedDay[]): Promise<ListedDay[]> {
  const isSparks = (day: ListedDay): boolean =>
    day.layout === 'hive' &&
    !day.hasRecord &&
    [...day.folders.values()].every(
      ({ parts }) => parts.length > 0 && !parts.some(({ key }) => isOwnPart(key)),
    );
  if (!days.some(isSparks)) return [...days];
  const tables = [...new Set(days.filter(isSparks).flatMap(({ folders }) => [...folders.keys()]))];
  const roots = await Promise.all(tables.map((table) => store.stat(`${table}/${SUCCESS_MARKER}`)));
  return days.map((day) => {
    if (!isSparks(day)) return day;
    const folders = [...day.folders].map(
      ([table, { marker, parts }]) =>
        [table, { marker: marker ?? roots[tables.indexOf(table)], parts }] as const,
    );
    return { ...day, folders: new Map(folders) };
  });
}
