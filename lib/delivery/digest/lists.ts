import type { ResourceChange } from '../../changes/failure-life.js';
import type { Day } from '../../days.js';
import { mapChanges } from '../../figures/visit-failures.js';
import type { Severity } from '../../scoring/control-row.js';
import type { ControlDescription } from '../../scoring/requirements.js';

export const MOST_ITEMS = 10;

/** A resource, or a control on a day that lists no resources. */
export interface DigestItem {
  readonly severity: Severity;
  readonly control_id: string;
  readonly control_title: string;
  /** If the controls table has one. */
  readonly control_title_ja?: string;
  readonly account_id: string;
  readonly account_name: string;
  readonly region_id: string | null;
  readonly resource_id: string | null;
  /** In the list of acceptances that are about to end. */
  readonly accepted_until?: Day;
}

export interface DigestList {
  readonly count: number;
  /** The first `MOST_ITEMS`. */
  readonly worst: readonly DigestItem[];
}

/** In the order of a message. `joined` has what began in new accounts, and `stopped` what left a day without changes. */
export const DIGEST_LISTS = [
  'failing',
  'newly_failing',
  'returned',
  'acceptance_ended',
  'became_overdue',
  'acceptance_ending',
  'suppressed',
  'unsuppressed',
  'joined',
  'unconfirmed',
  'removed',
  'fixed',
  'stopped',
] as const;
export type ListName = (typeof DIGEST_LISTS)[number];
export type Lists = Record<ListName, DigestList>;

/**
 * Counts of failures that no list has. The first two began after `previous_date`, and have left again. Of the last,
 * the target was told by a day that has since been lost or run again, and no day says what became of them.
 */
export const UNLISTED = ['began_and_fixed', 'began_and_removed', 'no_longer_listed'] as const;
export type Meanwhile = Readonly<Record<(typeof UNLISTED)[number], number>>;
export const NOTHING_MEANWHILE: Meanwhile = { began_and_fixed: 0, began_and_removed: 0, no_longer_listed: 0 };

export interface Listed {
  readonly lists: Lists;
  readonly meanwhile: Meanwhile;
  /** How many failures the lists leave out as accepted. */
  readonly accepted: number;
}

export function listOf(change: ResourceChange | ListName): ListName {
  return change === 'began' ? 'newly_failing' : change;
}

export function listsOf(itemsOf: (name: ListName) => DigestList): Lists {
  const { began, ...changes } = mapChanges((change) => itemsOf(listOf(change)));
  return {
    failing: itemsOf('failing'),
    newly_failing: began,
    became_overdue: itemsOf('became_overdue'),
    ...changes,
    joined: itemsOf('joined'),
    acceptance_ended: itemsOf('acceptance_ended'),
    acceptance_ending: itemsOf('acceptance_ending'),
  };
}

export function withJapaneseTitles(lists: Lists, controls: readonly ControlDescription[]): Lists {
  const titles = new Map(controls.map(({ control_id, title_ja }) => [control_id, title_ja]));
  const titled = (item: DigestItem): DigestItem => {
    const control_title_ja = titles.get(item.control_id);
    return control_title_ja ? { ...item, control_title_ja } : item;
  };
  return listsOf((name) => ({ count: lists[name].count, worst: lists[name].worst.map(titled) }));
}

export function itemOf(row: DigestItem): DigestItem {
  const { severity, control_id, control_title, account_id, account_name, region_id, resource_id } = row;
  const item = { severity, control_id, control_title, account_id, account_name, region_id, resource_id };
  return row.accepted_until === undefined ? item : { ...item, accepted_until: row.accepted_until };
}
