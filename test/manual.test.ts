import { existsSync, readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { inspect } from 'node:util';
import { expect, test } from '@jest/globals';
import { z } from 'zod';
import { LOG_TABLES } from '../lib/access-logs/tables/definitions.js';
import { FAILURE_CHANGES } from '../lib/changes/failure-life.js';
import { COMMANDS } from '../lib/cli/command-list.js';
import { ACCOUNTS_COLUMNS } from '../lib/companies/accounts-file.js';
import { COMPANIES_COLUMNS } from '../lib/companies/companies-file.js';
import { EXCEPTIONS_HEADER } from '../lib/companies/exceptions-file.js';
import { DIGEST_LISTS } from '../lib/delivery/digest/lists.js';
import { CREATE_TABLES } from '../lib/delivery/mysql/schema.js';
import { configSchema } from '../lib/environments/config.js';
import { memorySchema } from '../lib/environments/memory.js';
import { dayRecordSchema } from '../lib/results/days/record.js';
import { SKIP_REASONS } from '../lib/results/reports/outcome.js';
import { OUTPUT_COLUMNS } from '../lib/results/tables.js';
import type { WorkflowInput } from '../lib/workflow/state-machine/input.js';
import { doc, headingsIn, section } from './support/docs.js';
import { ROOT } from './support/tools.js';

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

const codeIn = (text: string) => [...text.matchAll(/`([^`]+)`/g)].map(([, code]) => code);

/** The cells of each table row that is neither a header nor the rule under one. */
const rowsIn = (text: string) =>
  [...text.matchAll(/^\| (?!-)(.*) \|$(?!\n\| -)/gm)].map(([, row]) =>
    row.split(' | ').map((cell) => cell.trim()),
  );

const namesIn = (text: string) => rowsIn(text).flatMap(([names]) => codeIn(names));

/** Each table's columns: those that the text says all start with, and then its row's. */
function columnsIn(text: string) {
  const shared = /starts with `([^`]+)`/.exec(text)![1];
  const tables = rowsIn(text.split('\n#')[0]);
  return Object.fromEntries(tables.map(([table, own]) => [codeIn(table)[0], `${shared}, ${codeIn(own)[0]}`]));
}

const listOf = (columns: readonly { name: string }[]) => columns.map(({ name }) => name).join(', ');

/** The keys of a schema that hold no further keys, under their paths. */
function leavesOf(schema: z.core.$ZodType, at = ''): [string, z.core.$ZodType][] {
  let inner = schema;
  while (inner instanceof z.ZodOptional || inner instanceof z.ZodPrefault) inner = inner.unwrap();
  if (inner instanceof z.ZodArray && inner.element instanceof z.ZodObject)
    return leavesOf(inner.element, `${at}[]`);
  if (!(inner instanceof z.ZodObject)) return [[at, schema]];
  return Object.entries(inner.shape).flatMap(([key, each]) => leavesOf(each, at ? `${at}.${key}` : key));
}

function defaultOf(schema: z.core.$ZodType) {
  const { success, data } = z.safeParse(schema, undefined);
  if (!success) return 'required';
  const text = typeof data === 'string' ? data : inspect(data);
  return ['', '[]', 'undefined'].includes(text) ? '' : `\`${text}\``;
}

test('the manual has just the settings that there are, with their defaults', () => {
  const [settings, memory] = doc('settings.md').split('\n## Memory\n');
  const listed = rowsIn(settings).flatMap(([names, usual]) => codeIn(names).map((name) => [name, usual]));
  const declared = leavesOf(configSchema).filter(([name]) => !name.startsWith('memory.'));
  expect(listed.sort()).toEqual(declared.map(([name, schema]) => [name, defaultOf(schema)]).sort());
  const sizes = rowsIn(memory).flatMap(([size, names]) => codeIn(names).map((name) => [name, Number(size)]));
  expect(sizes.sort()).toEqual(Object.entries(memorySchema.parse(undefined)).sort());
});

test('it has the columns of the CSV, MySQL and log tables, in order', () => {
  expect(columnsIn(section('outputs.md', 'CSV files'))).toEqual(
    Object.fromEntries(Object.entries(OUTPUT_COLUMNS).map(([table, columns]) => [table, listOf(columns)])),
  );
  const created = CREATE_TABLES.filter((sql) => sql.startsWith('CREATE')).map((sql) => [
    codeIn(sql)[0],
    [...sql.matchAll(/^ {2}`(\w+)`.* COMMENT /gm)].map(([, name]) => name).join(', '),
  ]);
  expect({
    ...columnsIn(section('outputs.md', 'CSV files')),
    ...columnsIn(section('outputs.md', 'MySQL tables')),
  }).toEqual(Object.fromEntries(created));
  expect(columnsIn(section('access-logs.md', 'Tables'))).toEqual(
    Object.fromEntries(LOG_TABLES.map(({ name, columns }) => [name, listOf(columns)])),
  );
});

test.each<[string, string, readonly string[]]>([
  ['files.md', 'The companies file', COMPANIES_COLUMNS],
  ['files.md', 'The accounts file', ACCOUNTS_COLUMNS],
  ['files.md', 'The exceptions file', EXCEPTIONS_HEADER],
  ['resources.md', 'What becomes of a failure', FAILURE_CHANGES],
  ['delivering.md', 'Digests', DIGEST_LISTS],
  [
    'outputs.md',
    "A day's record",
    [
      ...Object.keys(dayRecordSchema.shape).filter((key) => key !== 'resources'),
      ...Object.keys(dayRecordSchema.shape.resources.unwrap().shape).map((key) => `resources.${key}`),
    ],
  ],
])('in %s, the table of "%s" has just the names that are declared', (page, heading, names) => {
  const [firstTable] = /^\|[^]*?\n(?!\|)/m.exec(section(page, heading))!;
  expect(namesIn(firstTable).sort()).toEqual([...names].sort());
});

test("the runbook has just the keys of the state machine's input", () => {
  const listed = namesIn(section('operating.md', 'Starting a run'));
  // The type check fails if this list differs from the schema's.
  const all: Record<keyof WorkflowInput, true> = {
    COMPANY_INDEX_ID: true,
    JOB_DATE: true,
    CATALOG_NAME: true,
    Comment: true,
  };
  expect(listed.sort()).toEqual(Object.keys(all).sort());
});

test('the runbook has just the skip reasons that there are', () => {
  expect(headingsIn(section('operating.md', 'Skip reasons')).sort()).toEqual([...SKIP_REASONS].sort());
});

const sourcesIn = (folder: string) =>
  readdirSync(path.join(ROOT, folder), { recursive: true, encoding: 'utf8' })
    .filter((name) => /\.tsx?$/.test(name))
    .map((name) => readFileSync(path.join(ROOT, folder, name), 'utf8'))
    .join('\n');

test("it has just the environment variables that the commands read, apart from the AWS SDK's", () => {
  const read = sourcesIn('lib').match(
    /(?<=process\.env\.)(?!AWS_)[A-Z_]+\b|\bHUBSCORE_[A-Z_]+|\btmpdir(?=\()/g,
  )!;
  expect(namesIn(section('cli.md', 'Environment')).sort()).toEqual(
    [...new Set(read.map((name) => name.toUpperCase()))].sort(),
  );
});

// The lists of flags are in each command's help, which is made from their declarations.
test('each command and flag that it names exists, and each command is named', async () => {
  const flagsOf = new Map<string, (string | undefined)[]>();
  for (const { name, load } of COMMANDS)
    flagsOf.set(name, ['--help', '--format', ...(await load()).command.options.map(({ long }) => long)]);
  const anyFlag = [...flagsOf.values()].flat();
  const files = ['README.md', ...PAGES].map((page) => path.join(ROOT, page));
  const scripts = files.flatMap((file) => readFileSync(file, 'utf8').match(/```sh\n[^]*?```/g) ?? []);
  const calls = [
    ...scripts.flatMap((script) => script.replaceAll('\\\n', '').split('\n')),
    ...files.flatMap((file) => codeIn(proseOf(file))),
  ].map((code) => code.trim().replace(/^npx /, '').split(' '));
  const named = new Set<string>();
  const unknown = calls.flatMap(([first, ...rest]) => {
    const [name, ...words] = first === 'hubscore' ? rest : [first, ...rest];
    if (first === 'hubscore' && /^[a-z]/.test(name ?? '') && !flagsOf.has(name)) return [name];
    if (flagsOf.has(name)) named.add(name);
    const known = flagsOf.get(name) ?? (name?.startsWith('--') ? anyFlag : undefined);
    return known ? [name, ...words].filter((word) => /^--\w/.test(word) && !known.includes(word)) : [];
  });
  expect(unknown).toEqual([]);
  expect([...named].sort()).toEqual([...flagsOf.keys()].sort());
});

test('the architecture has just the folders of lib/', () => {
  const folders = readdirSync(path.join(ROOT, 'lib')).filter((name) => !name.includes('.'));
  expect(
    section('architecture.md', 'Folders')
      .match(/(?<=^- `)[\w-]+/gm)!
      .sort(),
  ).toEqual(folders.sort());
});
