import { readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from '@jest/globals';
import { ROOT } from './support/tools.js';

const dist = (name: string) => readFileSync(path.join(ROOT, 'dist', name), 'utf8');
const noticesIn = (text: string) =>
  new Map(
    text
      .split(/^# (?=\S+ \d\S* \(.*\)$)/m)
      .slice(1)
      .map((notice) => [notice.split(' ')[0], notice]),
  );
const GRANT =
  /Permission is hereby granted|Permission to use|Apache License|Redistribution and use|public domain/;

test("every bundled package has its licence's whole text in the package", () => {
  const notices = noticesIn(dist('THIRD-PARTY-LICENCES.txt'));
  // esbuild names each source file in a comment, where it does not minify.
  const cli = readdirSync(path.join(ROOT, 'dist/cli'))
    .filter((name) => name.endsWith('.js'))
    .map((name) => dist(`cli/${name}`))
    .join('');
  const inCli = [...cli.matchAll(/^\/\/ .*node_modules\/((?:@[^/]+\/)?[^/]+)/gm)].map(([, name]) => name);
  expect(inCli).toContain('commander');
  for (const name of new Set([...inCli, '@aws-sdk/client-s3', '@middy/core', 'chart.js']))
    expect([name, notices.get(name)]).toEqual([name, expect.stringMatching(GRANT)]);
  expect([...notices].filter(([, text]) => !GRANT.test(text))).toEqual([]);
});

test("a page's script carries the licences of what is in it", () => {
  const notices = noticesIn(dist('dashboard/script.js'));
  for (const name of ['chart.js', 'preact', 'zod']) expect(notices.get(name)).toMatch(GRANT);
  expect(notices.has('commander')).toBe(false);
});
