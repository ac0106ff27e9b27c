import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { type CliOptions, jsonOf } from '../support/cli.js';
import { folder } from '../support/files.js';
import { buildRelease, ROOT } from '../support/tools.js';
import { readingOf, Release } from './release.js';

const wanted = process.env.RELEASE ?? '';
const commit = spawnSync('git', ['rev-parse', '--verify', '--short=7', `${wanted}^{commit}`], { cwd: ROOT });
if (commit.status !== 0) throw new Error(`Set RELEASE to a commit or tag; "${wanted}" is neither`);

export const release = new Release(commit.stdout.toString().trim());
if (existsSync(release.path())) throw new Error(`${release.name} is frozen already, in ${release.path()}`);

export const checkout = folder();
export const program = buildRelease(release.name, checkout);

/** The release's own command line, in this folder. */
export const hubscoreIn = (cwd: string) => (command: string, options?: CliOptions) =>
  jsonOf(command.split(' '), { cwd, program, ...options });

export const words = (...commands: string[]) => commands.map((command) => command.split(' '));

/** What the release answers to these commands, in this order. */
export async function readingsOf(commands: string[][], cwd: string) {
  const readings = [];
  for (const args of commands) readings.push({ args, result: await readingOf(args, cwd, program) });
  return readings;
}
