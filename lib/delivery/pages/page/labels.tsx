import { createContext, type JSX } from 'preact';
import { useContext } from 'preact/hooks';
import { controlUrl } from '../../../words/standards.js';

/** Accounts' names and controls' titles, by id. */
export interface Labels {
  readonly accounts: ReadonlyMap<string, string>;
  readonly controls: ReadonlyMap<string, string>;
}

export const LabelsContext = createContext<Labels>({ accounts: new Map(), controls: new Map() });

export function useLabels(): Labels {
  return useContext(LabelsContext);
}

export function AccountLabel({ id }: { id: string }): JSX.Element {
  const name = useLabels().accounts.get(id);
  return (
    <span class="account">
      {name && <bdi title={name}>{name}</bdi>}
      <span class="id">{id}</span>
    </span>
  );
}

/** `title` is a row's own, which for an id of the CIS standards may not be the usual one. */
export function ControlTitle({ id, title }: { id: string; title?: string }): JSX.Element {
  const usual = useLabels().controls.get(id);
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
