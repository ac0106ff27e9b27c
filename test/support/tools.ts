import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
export const CLI = path.join(ROOT, 'dist/cli/hubscore.js');
/** Servers and tools that the engine tests and benchmarks install for themselves. */
const TOOLS = process.env.HUBSCORE_TOOLS ?? path.join(ROOT, '.cache');

export function run(command: string, args: string[], cwd = ROOT) {
  execFileSync(command, args, { cwd, stdio: ['ignore', 'inherit', 'inherit'] });
}

/** Builds a commit in a clone, and returns its command line. */
export function buildRelease(commit: string, checkout: string) {
  run('git', ['clone', '--quiet', '.', checkout]);
  run('git', ['checkout', '--quiet', commit], checkout);
  run('npm', ['ci', '--silent'], checkout);
  return path.join(checkout, 'dist/cli/hubscore.js');
}

/** Installs into a folder of its own, once for each `recipe`. */
export function installOnce(name: string, recipe: string, install: (folder: string) => void) {
  const folder = path.join(TOOLS, name);
  const stamp = path.join(folder, '.installed');
  if (!existsSync(stamp) || readFileSync(stamp, 'utf8') !== recipe) {
    console.error(`Installing ${name}`);
    mkdirSync(folder, { recursive: true });
    install(folder);
    writeFileSync(stamp, recipe);
  }
  return folder;
}

/** Returns the path of a program's .tar.gz from Maven Central. */
export function mavenArchive(name: string, coordinates: string) {
  const folder = installOnce(name, coordinates, (target) => downloadArchive(coordinates, target));
  return path.join(folder, `${coordinates.split(':').slice(1).join('-')}.tar.gz`);
}

export function downloadArchive(coordinates: string, folder: string) {
  const options = [`-Dartifact=${coordinates}:tar.gz`, `-DoutputDirectory=${folder}`];
  run('mvn', ['--batch-mode', '--quiet', 'dependency:copy', ...options], folder);
}

/** Returns the bin folder of a virtual environment with these requirements. */
export function pythonTools(name: string, requirements: string) {
  const file = path.join(ROOT, requirements);
  const folder = installOnce(name, readFileSync(file, 'utf8'), (target) => {
    run('python3', ['-m', 'venv', target]);
    run(path.join(target, 'bin/pip'), ['install', '--quiet', '--disable-pip-version-check', '-r', file]);
  });
  return path.join(folder, 'bin');
}

/** Returns the node_modules of a package that is too large to make every contributor install. */
export function npmTool(name: string, spec: string) {
  const folder = installOnce(name, spec, (target) => {
    writeFileSync(path.join(target, 'package.json'), '{"private":true}');
    run('npm', ['install', '--loglevel=error', '--no-audit', '--no-fund', spec], target);
  });
  return path.join(folder, 'node_modules');
}

export function node24() {
  const binary = `node-${process.platform}-${process.arch}`;
  return path.join(npmTool('node24', `${binary}@24`), binary, 'bin/node');
}

/** A file or folder among the made-up inputs that hubscore once got wrong. */
export const casePath = (name: string) => path.join(ROOT, 'test/cases', name);
