import { createContext } from 'preact';
import { useContext } from 'preact/hooks';
import type { ScoringMethod } from '../../../changes/comparable.js';
import { DEFAULT_WINDOW_DAYS } from '../../../scoring/window.js';
import { ENGLISH, type Words } from '../../../words/english.js';

export const WordsContext = createContext(ENGLISH);

/** The page's text, in the reader's language. */
export function useWords(): Words {
  return useContext(WordsContext);
}

/** How a day was scored. The usual window goes without saying, unless the day is shown beside one with another. */
export function methodName(
  { rules, window_days }: ScoringMethod,
  words: Words,
  beside?: ScoringMethod,
): string {
  const isUsual =
    window_days === DEFAULT_WINDOW_DAYS && window_days === (beside ?? { window_days }).window_days;
  return [words.rules[rules], ...(isUsual ? [] : [words.window(window_days)])].join(' · ');
}
