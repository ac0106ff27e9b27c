import type { ComponentChildren, JSX } from 'preact';
import { useState } from 'preact/hooks';
import { SEVERITIES, type Severity } from '../../../scoring/control-row.js';
import { formatScore, REGION_DECIMALS, scoreChange } from '../../../scoring/percent.js';
import type { Tally } from '../../../scoring/tally.js';
import { controlUrl } from '../standards.js';
import { useWords } from './words/context.js';

const FIRST_ROWS = 8;
const MORE_ROWS = 50;
/** The lowest score of each shade after the first. */
export const SHADE_STEPS = [50, 70, 80, 90];

export function scoreText(tally: Tally | undefined): string {
  return tally && tally.total > 0 ? `${formatScore(tally, REGION_DECIMALS)}%` : '–';
}

export function Card(props: {
  id: string;
  title: string;
  hint?: string;
  tools?: JSX.Element;
  children: ComponentChildren;
}): JSX.Element {
  return (
    <section id={props.id} class="card">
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

/** The first few items, and a button that shows more. */
export function useFirst<T>(items: readonly T[]): [shown: readonly T[], button: JSX.Element | false] {
  const words = useWords();
  const [limit, setLimit] = useState(FIRST_ROWS);
  const button = items.length > limit && (
    <button type="button" class="more needs-script" onClick={() => setLimit(limit + MORE_ROWS)}>
      {words.showMore(items.length - limit)}
    </button>
  );
  return [items.slice(0, limit), button];
}

/** The shade only repeats what the number says. `exact` is the score with all its published digits. */
export function ScoreCell({ tally, exact }: { tally: Tally | undefined; exact?: string }): JSX.Element {
  if (!tally || tally.total === 0) return <td class="shade">–</td>;
  const shade = SHADE_STEPS.filter((step) => tally.passed * 100 >= step * tally.total).length;
  return (
    <td class={`shade shade-${shade}`}>
      <data value={exact ?? formatScore(tally, REGION_DECIMALS)}>{scoreText(tally)}</data>
      <small>{`${tally.passed}/${tally.total}`}</small>
    </td>
  );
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
  const change = scoreChange(before, after, REGION_DECIMALS);
  if (change === null) return <span>–</span>;
  const [tone, sign] = change > 0 ? ['good', '▲ +'] : change < 0 ? ['bad', '▼ −'] : ['neutral', '±'];
  return (
    <strong class={`change ${isDoubtful ? 'neutral' : tone}`}>
      {words.points(sign + Math.abs(change).toFixed(REGION_DECIMALS))}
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

export function ControlLink({ id }: { id: string }): JSX.Element {
  const url = controlUrl(id);
  return url === undefined ? (
    <span class="free-text">{id}</span>
  ) : (
    <a href={url} target="_blank" rel="noreferrer">
      {id}
    </a>
  );
}
