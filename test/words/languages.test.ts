import { expect, test } from '@jest/globals';
import { ENGLISH, type Words } from '../../lib/words/english.js';
import { JAPANESE } from '../../lib/words/japanese.js';
import type { Json } from '../support/aws/synth.js';

/** Each text that takes values, by its path. */
const textsOf = (words: Json, path = ''): [string, (...values: unknown[]) => string][] =>
  Object.entries<Json>(words).flatMap(([key, each]) =>
    typeof each === 'function'
      ? [[path + key, each]]
      : typeof each === 'object'
        ? textsOf(each, `${path}${key}.`)
        : [],
  );

test('a Japanese text shows every value that the English one does', () => {
  const gap = { account_id: 'A17', region_id: 'R23', controls: 31, usual_controls: 47 };
  const shown = (words: Words) =>
    textsOf(words)
      .map(([path, text]) => {
        const values = path === 'gap' ? [gap] : path === 'reason' ? ['17'] : [17, 23];
        return [
          path,
          text(...values)
            .match(/17|23|31|47|undefined|NaN/g)
            ?.sort(),
        ];
      })
      .sort();
  expect(shown(ENGLISH).length).toBeGreaterThan(30);
  expect(shown(JAPANESE)).toEqual(shown(ENGLISH));
});
