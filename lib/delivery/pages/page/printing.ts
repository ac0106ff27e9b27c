import { createContext } from 'preact';
import { useContext, useLayoutEffect, useState } from 'preact/hooks';

export const PrintingContext = createContext(false);

/** Whether the page is being laid out for paper, where nobody can click for more. */
export function useIsPrinting(): boolean {
  return useContext(PrintingContext);
}

/** Follows the browser's printing, for the context above. */
export function usePrintEvents(): boolean {
  const [isPrinting, setPrinting] = useState(false);
  useLayoutEffect(() => {
    const listening = new AbortController();
    addEventListener('beforeprint', () => setPrinting(true), { signal: listening.signal });
    addEventListener('afterprint', () => setPrinting(false), { signal: listening.signal });
    return () => listening.abort();
  }, []);
  return isPrinting;
}
