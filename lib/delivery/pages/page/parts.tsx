import type { ComponentChildren, JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { BoundedCount } from '../../../figures/resource-view.js';
import { SEVERITIES, type Severity } from '../../../scoring/control-row.js';
import { formatScore, scoreChange, scoreText, signedPoints } from '../../../scoring/percent.js';
import type { Tally } from '../../../scoring/tally.js';
import { thousands } from '../../../wording.js';
import { useIsPrinting } from './printing.js';
import { useWords } from './words-context.js';

/** The lowest score of each shade after the first. */
export const SHADE_STEPS = [50, 70, 80, 90];

export function boundedText({ count, isAtLeast }: BoundedCount): string {
  return thousands(count) + (isAtLeast ? '+' : '');
}

export function Card(props: {
  id: string;
  title: string;
  hint?: ComponentChildren;
  tools?: JSX.Element;
  listsResources?: boolean;
  children: ComponentChildren;
}): JSX.Element {
  return (
    <section id={props.id} class={props.listsResources ? 'card lists-resources' : 'card'}>
      <div class="card-head">
        <div>
          <h2>{props.title}</h2>
          {props.hint && <p class="hint">{props.hint}</p>}
        </div>
        {props.tools}
      </div>
      {props.children}
    </section>
  );
}

/** Headers that start with `#` are over numbers. The frame takes focus, so that the keyboard can scroll it. */
export function Table(props: {
  label: string;
  headers: readonly string[];
  class?: string;
  children: ComponentChildren;
}): JSX.Element {
  return (
    <div class="scroll" tabIndex={0} role="region" aria-label={props.label}>
      <table class={props.class}>
        <thead>
          <tr>
            {props.headers.map((header) => (
              <th scope="col" class={header.startsWith('#') ? 'number' : undefined}>
                {header.replace(/^#/, '')}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>{props.children}</tbody>
      </table>
    </div>
  );
}

/** How many rows a list has at first, how many more with each click, and how many on paper. */
export interface PageSizes {
  readonly first?: number;
  readonly more?: number;
  readonly printed?: number;
}

/** The first few items, and a button that shows more. Paper says instead how many it leaves out. */
export function useShowMore<T>(
  items: readonly T[],
  { first = 8, more = 50, printed = 30 }: PageSizes = {},
): [shown: readonly T[], rest: JSX.Element | false] {
  const words = useWords();
  const [wanted, setWanted] = useState(first);
  const limit = useIsPrinting() ? Math.max(wanted, printed) : wanted;
  const left = items.length - limit;
  const rest = left > 0 && (
    <>
      <button type="button" class="more needs-script" onClick={() => setWanted(wanted + more)}>
        {words.showMore(left)}
      </button>
      <p class="hint on-paper">{words.notShown(left)}</p>
    </>
  );
  return [items.slice(0, limit), rest];
}

/** `label` repeats the column's header, for a screen too narrow to have columns. */
export function Count({ label, children }: { label: string; children: ComponentChildren }): JSX.Element {
  return (
    <td class="number" data-label={label}>
      {children}
    </td>
  );
}

/** The shade only repeats what the number says. `exact` is the score with all its published digits. */
export function ScoreCell({ tally, exact }: { tally: Tally | undefined; exact?: string }): JSX.Element {
  if (!tally || tally.total === 0) return <td class="shade">–</td>;
  return (
    <td class={shadeOf(tally)}>
      <data value={exact ?? formatScore(tally)}>{scoreText(tally)}</data>
      <small>{fractionOf(tally)}</small>
    </td>
  );
}

/** For a map with many columns. The score is rounded down, so that it stays within its shade. */
export function SmallScoreCell({ tally, place }: { tally: Tally | undefined; place: string }): JSX.Element {
  if (!tally || tally.total === 0) return <td class="shade small">–</td>;
  return (
    <td class={`${shadeOf(tally)} small`} title={`${place}: ${scoreText(tally)} (${fractionOf(tally)})`}>
      {Math.floor((100 * tally.passed) / tally.total)}
    </td>
  );
}

function shadeOf({ passed, total }: Tally): string {
  return `shade shade-${SHADE_STEPS.filter((step) => passed * 100 >= step * total).length}`;
}

function fractionOf({ passed, total }: Tally): string {
  return `${thousands(passed)}/${thousands(total)}`;
}

/** A change to or from an incomplete day is not coloured as good or bad. */
export function ScoreChange({
  before,
  after,
  isDoubtful,
}: {
  before: Tally;
  after: Tally;
  isDoubtful: boolean;
}): JSX.Element {
  const words = useWords();
  const change = scoreChange(before, after);
  if (change === null) return <span>–</span>;
  const [tone, arrow] = change > 0 ? ['good', '▲ '] : change < 0 ? ['bad', '▼ '] : ['neutral', ''];
  return (
    <strong class={`change ${isDoubtful ? 'neutral' : tone}`}>
      {words.points(arrow + signedPoints(change))}
    </strong>
  );
}

export function SeverityTag({ severity }: { severity: Severity }): JSX.Element {
  const words = useWords();
  const filled = SEVERITIES.length - 1 - SEVERITIES.indexOf(severity);
  return (
    <span class={`severity ${severity}`}>
      <span class="bars" aria-hidden="true">
        {[0, 1, 2, 3].map((bar) => (
          <i class={bar < filled ? 'filled' : undefined} />
        ))}
      </span>
      {words.severities[severity]}
    </span>
  );
}
