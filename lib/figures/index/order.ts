import type { Day } from '../../days.js';
import { scoreNumber } from '../../scoring/percent.js';
import type { IndexEntry } from '../page-data.js';
import { search, searchText } from '../search.js';
import { CONCERNS, concernsOf, currentChange } from './concerns.js';

/** The index's columns, each with the direction that puts the worst first. */
export const INDEX_ORDERS = [
  ['company', 'ascending'],
  ['state', 'descending'],
  ['score', 'ascending'],
  ['change', 'ascending'],
  ['critical', 'descending'],
  ['overdue', 'descending'],
  ['daysToFix', 'descending'],
  ['owed', 'descending'],
] as const;
export type IndexOrder = (typeof INDEX_ORDERS)[number][0];

const VALUES: Record<Exclude<IndexOrder, 'company'>, (entry: IndexEntry, today: Day) => number | null> = {
  state(entry, today) {
    const [worst] = concernsOf(entry, today);
    return worst ? CONCERNS.length - CONCERNS.indexOf(worst) : 0;
  },
  score: ({ last }) => last && scoreNumber(last.tally),
  change: currentChange,
  critical: ({ backlog }) => backlog?.critical ?? null,
  overdue: ({ backlog }) => backlog?.overdue ?? null,
  daysToFix: ({ daysToFix }) => daysToFix,
  owed: ({ owed }) => owed.length,
};

/** One without a value comes last either way. Of equals, the one with more critical and overdue failures is first. */
export function orderCompanies(
  entries: readonly IndexEntry[],
  today: Day,
  by: IndexOrder,
  isReversed = false,
): IndexEntry[] {
  const isAscending = INDEX_ORDERS.some(([order, direction]) => order === by && direction === 'ascending');
  const sign = isAscending === isReversed ? -1 : 1;
  if (by === 'company') {
    const collator = new Intl.Collator('en', { numeric: true });
    const nameOf = ({ name, company }: IndexEntry): string => name ?? company;
    return entries.toSorted((left, right) => sign * collator.compare(nameOf(left), nameOf(right)));
  }
  return entries
    .map((entry) => ({ entry, value: VALUES[by](entry, today), critical: 0, overdue: 0, ...entry.backlog }))
    .sort(
      (left, right) =>
        Number(left.value === null) - Number(right.value === null) ||
        sign * ((left.value ?? 0) - (right.value ?? 0)) ||
        right.critical - left.critical ||
        right.overdue - left.overdue,
    )
    .map(({ entry }) => entry);
}

export function searchCompanies(entries: readonly IndexEntry[], query: string): readonly IndexEntry[] {
  return search(entries, query, { textOf: ({ company, name }) => searchText([company, name]) });
}
