import { readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from '@jest/globals';
import type { Json } from './support/aws/synth.js';
import { startCli } from './support/cli.js';
import { folder } from './support/files.js';
import { casePath } from './support/tools.js';

const CASES = ['histories', 'exports'].flatMap((kind) =>
  readdirSync(casePath(kind)).map((name) => `${kind}/${name}`),
);

const controlsOf = (list: Json) => list.worst.map((item: Json) => item.control_id);
const ANSWERS: Record<string, (output: Json, right: Json) => unknown> = {
  fixed: (digest) => controlsOf(digest.fixed),
  newly_failing: (digest) => controlsOf(digest.newly_failing),
  gaps: (digest) => digest.gaps.map((gap: Json) => [gap.account_id, gap.region_id]),
  score: ({ company_summary: [all] }) => `${all.total_passed}/${all.total_rules}`,
  rows: (rows) => rows,
  severities: (rows) => Object.fromEntries(rows.map((row: Json) => [row.control_id, row.severity])),
  failing_since: (rows, right) =>
    Object.fromEntries(
      rows
        .filter((row: Json) => row.control_id in right)
        .map((row: Json) => [row.control_id, row.failing_since]),
    ),
};

test.each(CASES)('%s', async (name) => {
  const cwd = casePath(name);
  const out = folder();
  const run = async (args: string[]) => {
    const result = await startCli(
      args.map((arg) => arg.replace('$OUT', out)),
      { cwd },
    ).done;
    expect(result).toMatchObject({ status: 0 });
    return result.stdout;
  };
  const { setup, checks } = JSON.parse(readFileSync(path.join(cwd, 'expected.json'), 'utf8'));
  for (const args of setup) await run(args);
  for (const { args, right } of checks) {
    const output = JSON.parse(await run(args));
    for (const key of Object.keys(right)) expect(ANSWERS[key](output, right[key])).toEqual(right[key]);
  }
});
