import { addDays, type Day } from '../days.js';
import { DOUBTFUL_DAYS, type Review } from '../figures/review/review.js';
import { namedAccount, shortList } from '../wording.js';
import type { Words } from './english.js';

/** Every reason to doubt a review's figures. */
export function reviewDoubts({ is_over, days, score, at_end }: Review, { review: words }: Words): string[] {
  return [
    ...(is_over ? [] : [words.notOver(score.end.date)]),
    ...DOUBTFUL_DAYS.flatMap((kind) => (days[kind].length > 0 ? words.days[kind](spansOf(days[kind])) : [])),
    ...(at_end?.unconfirmed ? [words.unconfirmed(at_end.unconfirmed, at_end.date)] : []),
  ];
}

/** What stands between the two scores, other than fixes and failures. */
export function scoreNotes({ score, account_names }: Review, words: Words): string[] {
  const { start, end, joined_accounts: joined, left_accounts: left } = score;
  const names = new Map(Object.entries(account_names));
  const named = (ids: readonly string[]): string =>
    shortList(
      ids.map((id) => namedAccount(id, names.get(id))),
      3,
    );
  return [
    start.rules !== end.rules && words.otherRules(start.date),
    start.window_days !== end.window_days && words.otherWindow(start.date),
    joined.length > 0 && words.review.joined(named(joined)),
    left.length > 0 && words.review.left(named(left)),
    score.other_accounts > 0 && words.review.others(score.other_accounts),
  ].filter((note) => note !== false);
}

/** As in "03-01 – 03-04, 03-09". */
function spansOf(days: readonly Day[]): string {
  const all = new Set(days);
  const lasts = days.filter((day) => !all.has(addDays(day, 1)));
  return days
    .filter((day) => !all.has(addDays(day, -1)))
    .map((first, index) =>
      [...new Set([first, lasts[index] ?? first])].map((day) => day.slice(5)).join(' – '),
    )
    .join(', ');
}
