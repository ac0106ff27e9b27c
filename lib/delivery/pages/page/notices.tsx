import type { ComponentChildren, JSX } from 'preact';
import { addDays, type Day } from '../../../days.js';
import type { CompanyData } from '../../../figures/page-data.js';
import { isGone } from '../../../figures/resource-view.js';
import { shortList } from '../../../wording.js';
import { useShowMore } from './parts.js';
import { useWords } from './words-context.js';

/** Yesterday's result is the latest there can be until today's run has ended. */
export function isOutOfDate(date: Day, today: Day): boolean {
  return date < addDays(today, -1);
}

/** Every reason to doubt the figures below. */
export function Notices({ data, today }: { data: CompanyData; today: Day }): JSX.Element {
  const words = useWords();
  const last = data.days.at(-1);
  const [gaps, more] = useShowMore(last?.gaps ?? []);
  const unlisted = (data.resources?.unlisted ?? [])
    .filter((each) => !isGone(each))
    .reduce((sum, { count }) => sum + count, 0);
  return (
    <>
      {last && isOutOfDate(last.date, today) && <Notice id="old">{words.old(last.date)}</Notice>}
      {gaps.length > 0 && (
        <Notice id="gaps">
          <strong>{words.incompleteDay}</strong> {words.gapsHint}
          <ul>
            {gaps.map((gap) => (
              <li>{words.gap(gap)}</li>
            ))}
          </ul>
          {more}
        </Notice>
      )}
      {data.caveats.map(({ kind, names }) => (
        <Notice id={kind}>{words.caveats[kind](shortList(names))}</Notice>
      ))}
      {unlisted > 0 && (
        <Notice id="unlisted">{words.unlisted(data.resources?.rows.ids.length ?? 0, unlisted)}</Notice>
      )}
      {data.damagedDays.length > 0 && (
        <Notice id="damaged">{words.damagedDays(shortList(data.damagedDays.toReversed()))}</Notice>
      )}
    </>
  );
}

export function Notice({ id, children }: { id: string; children: ComponentChildren }): JSX.Element {
  return (
    <div id={id} class="notice" role="note">
      {children}
    </div>
  );
}
