import type { JSX } from 'preact';
import { isGone } from '../../../../changes/failure-life.js';
import type { Day } from '../../../../days.js';
import { FILTER_FIELDS, type Filters, isInPlace } from '../../../../figures/filters.js';
import { isOutOfDate } from '../../../../figures/index/concerns.js';
import type { CompanyData } from '../../../../figures/page-data.js';
import { overdueCount } from '../../../../figures/resource-view.js';
import type { View } from '../../../../figures/view.js';
import { namedAccount, shortList } from '../../../../wording.js';
import { searchesIn, useBrowser } from '../browser.js';
import { Notice } from '../parts/card.js';
import { useNames } from '../parts/labels.js';
import { boundedText } from '../parts/scores.js';
import { useShowMore } from '../parts/show-more.js';
import { useWords } from '../words-context.js';
import { useValueLabel } from './filter-choices.js';

/** Few, so that the figures stay on the first screen and the first sheet. The heat map marks the rest. */
const GAPS = { first: 2, printed: 5 };

/** Every reason to doubt the figures below. */
export function Notices({
  data,
  today,
  filters,
}: {
  data: CompanyData;
  today: Day;
  filters: Filters;
}): JSX.Element {
  const words = useWords();
  const last = data.days.at(-1);
  const [gaps, more] = useShowMore(last?.gaps.filter((gap) => isInPlace(gap, filters)) ?? [], GAPS);
  const { accounts: names } = useNames();
  const unlisted = (data.resources?.unlisted ?? [])
    .filter((each) => !isGone(each.change))
    .reduce((sum, { count }) => sum + count, 0);
  return (
    <>
      {last && isOutOfDate(last.date, today) && <Notice id="old">{words.old(last.date)}</Notice>}
      {gaps.length > 0 && (
        <Notice id="gaps">
          <strong>{words.incompleteDay}</strong> {words.gapsHint}
          <ul>
            {gaps.map((gap) => (
              <li>
                {words.gap({ ...gap, account_id: namedAccount(gap.account_id, names.get(gap.account_id)) })}
              </li>
            ))}
          </ul>
          {more}
        </Notice>
      )}
      {data.caveats.map(({ kind, names }) => (
        <Notice id={kind}>{words.caveats[kind](shortList(names))}</Notice>
      ))}
      {data.resources?.areChangesInDoubt && <Notice id="changes-in-doubt">{words.changesInDoubt}</Notice>}
      {unlisted > 0 && (
        <Notice id="unlisted">{words.unlisted(data.resources?.rows.ids.length ?? 0, unlisted)}</Notice>
      )}
      {data.damagedDays.length > 0 && (
        <Notice id="damaged">{words.damagedDays(shortList(data.damagedDays.toReversed()))}</Notice>
      )}
    </>
  );
}

/** Says what the filters leave, and on paper, which has no boxes to show it, what the searches do. */
export function ChoicesNotice({ filters, whole }: { filters: Filters; whole: View }): JSX.Element | null {
  const words = useWords();
  const labelOf = useValueLabel();
  const { address, isPrinting } = useBrowser();
  const chosen = FILTER_FIELDS.flatMap((field) => {
    const value = filters[field];
    return value === undefined ? [] : `${words.fields[field]}: ${labelOf(field, value)}`;
  });
  const searches = [
    ...searchesIn(address).map(([, query]) => query),
    ...(address.overdue === undefined ? [] : [words.overdueOnly]),
    ...(address.failed === undefined ? [] : [words.requirements.failingOnly]),
  ];
  if (chosen.length + searches.length === 0) return null;
  return (
    <Notice id="filtered" isOnPaper={chosen.length === 0}>
      {chosen.length > 0 && <p>{words.filteredTo(chosen.join(' · '))}</p>}
      {searches.length > 0 && <p class="on-paper">{words.searchedFor(searches.join(' · '))}</p>}
      {isPrinting && chosen.length > 0 && whole.resources && (
        <p>{words.overdueInAll(boundedText(overdueCount(whole.resources.failing)))}</p>
      )}
    </Notice>
  );
}
