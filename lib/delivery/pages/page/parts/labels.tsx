import { createContext, type JSX } from 'preact';
import { useContext } from 'preact/hooks';
import type { CompanyId } from '../../../../companies/company-id.js';
import type { Language } from '../../../../companies/languages.js';
import type { Day } from '../../../../days.js';
import type { PageData } from '../../../../figures/page-data.js';
import { controlUrl } from '../../../../words/standards.js';

export interface Names {
  /** By id. */
  readonly accounts: ReadonlyMap<string, string>;
  /** In the reader's language if any source has it so. `own` is a row's, which for an id of the CIS standards may not be the usual one. */
  readonly titleOf: (control: string, own?: string) => string;
}

export const NamesContext = createContext<Names>({ accounts: new Map(), titleOf: () => '' });

export function namesIn(data: PageData, language: Language): Names {
  const titles = new Map(data.titles.map(([control, ...own]) => [control, own]));
  const accounts = data.kind === 'review' ? Object.entries(data.review.account_names) : undefined;
  return {
    accounts: new Map(data.kind === 'company' ? data.resources?.accountNames : accounts),
    titleOf(control, own = '') {
      const [usual = '', japanese = ''] = titles.get(control) ?? [];
      return (language === 'ja' ? japanese : '') || own || usual || japanese;
    },
  };
}

export function useNames(): Names {
  return useContext(NamesContext);
}

/** What every part of a company's page may need to say, whatever the filters. */
export interface Labels {
  readonly day: { readonly company: CompanyId; readonly date: Day };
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
      {name && <bdi>{name}</bdi>}
      <span class="id">{id}</span>
    </span>
  );
}

export function ControlTitle({ id, title }: { id: string; title?: string }): JSX.Element {
  const text = useNames().titleOf(id, title);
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
