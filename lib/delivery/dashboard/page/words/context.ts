import { createContext } from 'preact';
import { useContext } from 'preact/hooks';
import { ENGLISH, type Words } from './english.js';

export const WordsContext = createContext(ENGLISH);

/** The page's text, in the reader's language. */
export function useWords(): Words {
  return useContext(WordsContext);
}
