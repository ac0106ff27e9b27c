import { readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from '@jest/globals';
import type { Json } from '../support/aws/synth.js';
import { startCli } from '../support/cli.js';
import { folder } from '../support/files.js';

const CASES = path.join(import.meta.dirname, '../cases/histories');

const controlsOf = (list: Json) => list.worst.map((item: Json) => item.control_id);
const ANSWERS: Record<string, (output: Json, right: Json) => unknown> = {
  fixed: (digest) => controlsOf(digest.fixed),
  newly_failing: (digest) => controlsOf(digest.newly_failing),
  gaps: (digest) => digest.gaps.map((gap: Json) => [gap.account_id, gap.region_id]),
  failing_since: (rows, right) =>
    Object.fromEntries(
      rows
        .filter((row: Json) => row.control_id in right)
        .map((row: Json) => [row.control_id, row.failing_since]),
    ),
};

test.each(readdirSync(CASES))('%s', async (name) => {
  const cwd = path.join(CASES, name);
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
