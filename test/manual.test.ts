import { existsSync, readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from '@jest/globals';
import { LOG_TABLES } from '../lib/access-logs/tables/definitions.js';
import { configSchema } from '../lib/environments/config.js';
import { SKIP_REASONS } from '../lib/results/reports/outcome.js';
import { OUTPUT_COLUMNS } from '../lib/results/tables.js';
import { doc } from './support/docs.js';
import { ROOT } from './support/tools.js';

test('the manual has every column, skip reason and setting', () => {
  for (const columns of Object.values(OUTPUT_COLUMNS))
    expect(doc('outputs.md')).toContain(columns.map(({ name }) => name).join(', '));
  for (const { columns } of LOG_TABLES)
    for (const { name } of columns) expect(doc('access-logs.md')).toMatch(new RegExp(`\\b${name}\\b`));
  for (const reason of SKIP_REASONS) expect(doc('operating.md')).toContain(`### ${reason}\n`);
  for (const setting of Object.keys(configSchema.shape))
    expect(doc('deploying.md')).toContain(`\`${setting}`);
});

const PAGES = readdirSync(path.join(ROOT, 'docs'))
  .filter((name) => name.endsWith('.md'))
  .map((name) => `docs/${name}`);

const proseOf = (file: string) => readFileSync(file, 'utf8').replace(/^ *```[^]*?^ *```$/gm, '');

/** The anchors that GitHub gives a page's headings. It numbers a heading that repeats. */
function anchorsOf(file: string) {
  const slugs = [...proseOf(file).matchAll(/^#+ (.*)/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\p{N}_ -]/gu, '')
      .replaceAll(' ', '-'),
  );
  return slugs.map((slug, index) => {
    const repeats = slugs.slice(0, index).filter((each) => each === slug).length;
    return repeats === 0 ? slug : `${slug}-${repeats}`;
  });
}

test.each(['README.md', ...PAGES])('every relative link and anchor in %s resolves', (page) => {
  const file = path.join(ROOT, page);
  const links = [...proseOf(file).matchAll(/\]\((?![a-z]+:)([^)\s]+)/g)].map(([, link]) => link);
  const broken = links.filter((link) => {
    const [name, anchor] = link.split('#');
    const target = name === '' ? file : path.join(path.dirname(file), name);
    return !existsSync(target) || (anchor !== undefined && !anchorsOf(target).includes(anchor));
  });
  expect(broken).toEqual([]);
});

test('the README links to every page', () => {
  const readme = proseOf(path.join(ROOT, 'README.md'));
  expect(PAGES.filter((page) => !readme.includes(`](${page})`))).toEqual([]);
});
