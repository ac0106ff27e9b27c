import type { ComponentChildren, JSX } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import { useWords } from '../words-context.js';

/** Headers that start with `#` are over numbers. */
export function Table(props: {
  label: string;
  headers: readonly string[];
  class?: string;
  children: ComponentChildren;
}): JSX.Element {
  return (
    <Scrolling label={props.label}>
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
    </Scrolling>
  );
}

/** A frame that says so if its table is wider, since a phone shows no scroll bar. It takes focus, for the arrow keys. */
export function Scrolling({ label, children }: { label: string; children: ComponentChildren }): JSX.Element {
  const words = useWords();
  const frame = useRef<HTMLDivElement>(null);
  const [fit, setFit] = useState<'whole' | 'continues' | 'at-end'>('whole');
  const measure = (): void => {
    const { scrollWidth = 0, clientWidth = 0, scrollLeft = 0 } = frame.current ?? {};
    const hidden = scrollWidth - clientWidth;
    setFit(hidden <= 1 ? 'whole' : hidden - scrollLeft > 1 ? 'continues' : 'at-end');
  };
  useLayoutEffect(() => {
    const observer = new ResizeObserver(measure);
    for (const each of frame.current ? [frame.current, ...frame.current.children] : [])
      observer.observe(each);
    return () => observer.disconnect();
  }, []);
  return (
    <>
      {fit !== 'whole' && <p class="scroll-hint hint off-paper">{words.scrollHint} →</p>}
      <div class={`frame ${fit}`}>
        <div class="scroll" ref={frame} tabIndex={0} role="region" aria-label={label} onScroll={measure}>
          {children}
        </div>
      </div>
    </>
  );
}

/** `label` repeats the column's header, for a screen too narrow to have columns. */
export function Count({ label, children }: { label: string; children: ComponentChildren }): JSX.Element {
  return (
    <td class="number" data-label={label}>
      {children}
    </td>
  );
}

/** The button in a row's first cell, which opens the row. */
export function Disclosure(props: {
  isOpen: boolean;
  onClick: () => void;
  children: ComponentChildren;
}): JSX.Element {
  return (
    <button type="button" class="disclosure" aria-expanded={props.isOpen} onClick={props.onClick}>
      <span>{props.children}</span>
    </button>
  );
}
