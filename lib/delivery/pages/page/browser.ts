import { createContext } from 'preact';
import { useContext } from 'preact/hooks';
import type { Address } from '../../../figures/address.js';
import type { TrendPoint } from '../../../figures/trend-points.js';
import type { Cell } from '../../../storage/content/csv-writing.js';
import type { Words } from '../../../words/english.js';

export type ExportFormat = 'csv' | 'xlsx';

export interface Sheet {
  /** The file's name, without its ending. */
  readonly name: string;
  /** The first is the header. */
  readonly rows: readonly (readonly Cell[])[];
  /** Whether its CSV is for Excel, which would otherwise take it for the machine's code page, and garble Japanese. */
  readonly hasByteOrderMark: boolean;
}

/** What only a browser knows or can do. */
export interface Browser {
  readonly address: Address;
  /** Whether the page is being laid out for paper, where nobody can click for more. */
  readonly isPrinting: boolean;
  /** Changes some of the address, and shows the result before it returns. `replaces` adds no step to go back to. */
  readonly go: (changes: Address, replaces?: boolean) => void;
  /** Returns a function that takes the chart down again. */
  readonly drawTrend?: (canvas: HTMLCanvasElement, points: readonly TrendPoint[], words: Words) => () => void;
  readonly save?: (sheet: Sheet, format: ExportFormat) => Promise<void>;
}

/** The default is for the page as it is built, which has no browser. */
export const BrowserContext = createContext<Browser>({ address: {}, isPrinting: false, go: () => undefined });

export function useBrowser(): Browser {
  return useContext(BrowserContext);
}

/** One of the reader's choices, which lives in the address. */
export function useChoice(
  name: string,
): [value: string | undefined, choose: (value: string | undefined) => void] {
  const { address, go } = useBrowser();
  return [address[name], (value) => go({ [name]: value })];
}

const SEARCH = 'q.';

export function searchName(list: string): string {
  return SEARCH + list;
}

/** The names and texts of the searches in an address. */
export function searchesIn(address: Address): [name: string, query: string][] {
  return Object.entries(address).flatMap(([name, query = '']) =>
    name.startsWith(SEARCH) && query.trim() !== '' ? [[name, query]] : [],
  );
}

/** What is typed into one list's search box. All that is typed at once is one step to go back from. */
export function useSearch(list: string): [query: string, setQuery: (query: string) => void] {
  const { address, go } = useBrowser();
  const name = searchName(list);
  return [
    address[name] ?? '',
    (query) => go({ [name]: query || undefined }, query !== '' && name in address),
  ];
}

/** Brings a part of the page into view, and the keyboard with it. */
export function reveal(selector: string): void {
  const part = document.querySelector(selector);
  if (!(part instanceof HTMLElement)) return;
  if (part.tabIndex < 0) part.tabIndex = -1;
  part.focus({ preventScroll: true });
  if (part.getBoundingClientRect().top < 0 || part.getBoundingClientRect().top > innerHeight / 2)
    part.scrollIntoView();
}

/** The button of the row that is open in the part that is shown. */
export const OPEN_ROW = '.shown .open > th > button';
/** What an address leads to. */
export const OPENED = `${OPEN_ROW}, .shown .tiles [aria-expanded=true], .shown .not-there`;
