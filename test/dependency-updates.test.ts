import { readFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from '@jest/globals';
import { ROOT } from './support/tools.js';

const read = (file: string) => readFileSync(path.join(ROOT, file), 'utf8');
const { dependencies, devDependencies, engines } = JSON.parse(read('package.json'));
const renovate = JSON.parse(read('.github/renovate.json'));
const ranges: Record<string, string> = { ...dependencies, ...devDependencies };
const names = Object.keys(ranges);
const rules: { matchPackageNames?: string[] }[] = renovate.packageRules;

const matches = (pattern: string, name: string) =>
  pattern.endsWith('/**') ? name.startsWith(pattern.slice(0, -2)) : name === pattern;

/** As in Renovate, a later rule overrides an earlier one. */
const settingsOf = (name: string) =>
  Object.assign({}, ...rules.filter((rule) => rule.matchPackageNames?.some((each) => matches(each, name))));

test('updates stop where package.json bounds a package, and nowhere else', () => {
  // These two have tests of their own.
  for (const name of names.filter((each) => !/^(@types\/node$|@duckdb\/)/.test(each))) {
    const bound = /[~<]/.test(ranges[name]) ? ranges[name] : undefined;
    expect([name, settingsOf(name).allowedVersions]).toEqual([name, bound]);
  }
});

test('updates, the types and the workflow keep to the oldest supported Node', () => {
  const [, major, minor] = /^>=(\d+)\.(\d+)$/.exec(engines.node)!;
  expect(renovate.constraints.node).toBe(`${major}.${minor}.0`);
  expect(settingsOf('@types/node').allowedVersions).toBe(`^${major}`);
  expect(ranges['@types/node'].split('.')[0]).toBe(`^${major}`);
  expect(read('.github/workflows/ci.yml')).toContain(`image: node:${major}-`);
});

test('an exact pin moves only on request', () => {
  const pinned = names.filter((name) => /^\d/.test(ranges[name]));
  expect(pinned.filter((name) => !settingsOf(name).dependencyDashboardApproval)).toEqual([]);
});

test('the DuckDB packages have one version, and move together', () => {
  const version = ranges['@duckdb/node-bindings'];
  for (const name of names.filter((each) => each.startsWith('@duckdb/'))) {
    const { groupName, ignoreUnstable, allowedVersions } = settingsOf(name);
    expect([name, ranges[name], groupName, ignoreUnstable]).toEqual([name, version, 'DuckDB', false]);
    expect(version).toMatch(new RegExp(allowedVersions.slice(1, -1)));
  }
});

test('every package that a rule names is a dependency', () => {
  const patterns = rules.flatMap((rule) => rule.matchPackageNames ?? []);
  expect(patterns.filter((pattern) => !names.some((name) => matches(pattern, name)))).toEqual([]);
});
