import type { ComponentChildren, JSX } from 'preact';
import { isGone } from '../../../changes/failure-life.js';
import type { Day } from '../../../days.js';
import { isOutOfDate } from '../../../figures/index/concerns.js';
import type { CompanyData } from '../../../figures/page-data.js';
import { namedAccount, shortList } from '../../../wording.js';
import { useShowMore } from './parts.js';
import { useWords } from './words-context.js';

/** Every reason to doubt the figures below. */
export function Notices({ data, today }: { data: CompanyData; today: Day }): JSX.Element {
  const words = useWords();
  const last = data.days.at(-1);
  const [gaps, more] = useShowMore(last?.gaps ?? []);
  const names = new Map(data.resources?.accountNames);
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

export function Notice({ id, children }: { id: string; children: ComponentChildren }): JSX.Element {
  return (
    <div id={id} class="notice" role="note">
      {children}
    </div>
  );
}
