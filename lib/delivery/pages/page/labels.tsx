import { createContext, type JSX } from 'preact';
import { useContext } from 'preact/hooks';
import { controlUrl } from '../../../words/standards.js';
import type { PageDay } from './exports.js';

/** Accounts' names and controls' titles, by id. */
export type Names = Readonly<Record<'accounts' | 'controls', ReadonlyMap<string, string>>>;

export const NamesContext = createContext<Names>({ accounts: new Map(), controls: new Map() });

export function useNames(): Names {
  return useContext(NamesContext);
}

/** What every part of a company's page may need to say, whatever the filters. */
export interface Labels {
  readonly day: PageDay;
  /** The accounts that have sent nothing. */
  readonly silent: ReadonlySet<string>;
  /** Names the day before. */
  readonly since: string | undefined;
  /** Why there are no changes to show. */
  readonly noComparison: string;
}

export const LabelsContext = createContext<Labels | undefined>(undefined);

export function useLabels(): Labels {
  const labels = useContext(LabelsContext);
  if (labels === undefined) throw new Error("Only a company's page has labels");
  return labels;
}

export function AccountLabel({ id }: { id: string }): JSX.Element {
  const name = useNames().accounts.get(id);
  return (
    <span class="account">
      {name && <bdi title={name}>{name}</bdi>}
      <span class="id">{id}</span>
    </span>
  );
}

/** `title` is a row's own, which for an id of the CIS standards may not be the usual one. */
export function ControlTitle({ id, title }: { id: string; title?: string }): JSX.Element {
  const usual = useNames().controls.get(id);
  const text = title === undefined || title === '' ? usual : title;
  return <>{text && <bdi class="title">{text}</bdi>}</>;
}

/** The link is to AWS's remediation. */
export function ControlLink({ id, text = id }: { id: string; text?: string }): JSX.Element {
  const url = controlUrl(id);
  return url === undefined ? (
    <span class="free-text">{id}</span>
  ) : (
    <a href={url} target="_blank" rel="noreferrer">
      {text}
    </a>
  );
}
