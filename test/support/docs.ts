import { readFileSync } from 'node:fs';
import path from 'node:path';
import { ROOT } from './tools.js';

export const doc = (name: string) => readFileSync(path.join(ROOT, 'docs', name), 'utf8');

/** The example queries of docs/querying.md: accounts ranked by score, the pass rate, and a 30-day trend. */
export function exampleQueries() {
  const [ranking, passRate, trend] = [...doc('querying.md').matchAll(/```sql\n(.*?);?\n```/gs)].map(
    ([, sql]) => sql,
  );
  return { ranking, passRate, trend };
}

/** What a page has under a heading, up to the next one of that level or above. */
export function section(page: string, heading: string) {
  return new RegExp(`\\n(#+) ${heading}\\n(.*?)(?=\\n(?!\\1#)#+ |$)`, 's').exec(doc(page))![2];
}

export const headingsIn = (text: string) => [...text.matchAll(/^#+ (.*)/gm)].map(([, heading]) => heading);
