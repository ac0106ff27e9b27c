import type { ComponentChildren, JSX } from 'preact';
import { type Address, fragmentOf } from '../../../../figures/address.js';
import { reveal, useBrowser } from '../browser.js';

interface LinkProps {
  /** What it changes in the address. */
  readonly to: Address;
  /** The selector of what then gets the focus. */
  readonly shows?: string;
  readonly isCurrent?: boolean;
  readonly children: ComponentChildren;
}

/** To another view of this page. */
export function ViewLink({ to, shows, isCurrent, children }: LinkProps): JSX.Element {
  const { address, go } = useBrowser();
  const follow = (event: MouseEvent): void => {
    if (event.ctrlKey || event.metaKey || event.shiftKey) return;
    event.preventDefault();
    go(to);
    if (shows) reveal(shows);
  };
  return (
    <a
      href={fragmentOf({ ...address, ...to }) || '#'}
      aria-current={isCurrent ? 'page' : undefined}
      onClick={follow}
    >
      {children}
    </a>
  );
}

/** To another page, in the language that the reader has chosen. */
export function PageLink({ path, children }: { path: string; children: ComponentChildren }): JSX.Element {
  return <a href={path + fragmentOf({ lang: useBrowser().address.lang })}>{children}</a>;
}
