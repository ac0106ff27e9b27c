import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from '@jest/globals';
import { doc } from '../support/docs.js';
import { folder } from '../support/files.js';
import { ROOT } from '../support/tools.js';

const env = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^npm_(package|lifecycle|config_local)/.test(name)),
);
const sh = (cwd: string, command: string, ...args: string[]) =>
  execFileSync(command, args, { cwd, env, encoding: 'utf8', stdio: 'pipe' });
const { devDependencies } = JSON.parse(readFileSync(path.join(ROOT, 'package.json'), 'utf8'));

function projectWith(specs: string[], files = {}) {
  const project = folder({ 'package.json': '{"private":true,"type":"module"}', ...files });
  sh(project, 'npm', 'install', '--no-audit', '--no-fund', '--prefer-offline', ...specs);
  return project;
}

function expectDemoWithoutCdk(project: string) {
  expect(existsSync(path.join(project, 'node_modules/hubscore/dist/THIRD-PARTY-LICENCES.txt'))).toBe(true);
  const { dashboard } = JSON.parse(sh(project, 'node_modules/.bin/hubscore', 'demo', '--format', 'json'));
  expect([existsSync(dashboard), existsSync(path.join(project, 'node_modules/aws-cdk-lib'))]).toEqual([
    true,
    false,
  ]);
}

/** Of the working tree, so that what is not committed yet is tested too. */
function copyOfProject() {
  const copy = folder();
  const files = sh(ROOT, 'git', 'ls-files', '--cached', '--others', '--exclude-standard').trim().split('\n');
  for (const file of files.filter((each) => existsSync(path.join(ROOT, each))))
    cpSync(path.join(ROOT, file), path.join(copy, file));
  return copy;
}

// Packing bundles anew, which must not happen under the tests that run meanwhile.
const source = copyOfProject();
symlinkSync(path.join(ROOT, 'node_modules'), path.join(source, 'node_modules'));
const packed = folder();
sh(source, 'npm', 'pack', '--pack-destination', packed);
const tarball = path.join(packed, readdirSync(packed)[0]);

test('installed from npm pack, the demo works without aws-cdk-lib', () =>
  expectDemoWithoutCdk(projectWith([tarball])));

test('so it does from a git URL', () => {
  const repository = copyOfProject();
  for (const args of [
    ['init'],
    ['add', '.'],
    ['-c', 'user.name=test', '-c', 'user.email=test@example.com', 'commit', '-m', 'Test'],
  ])
    sh(repository, 'git', ...args);
  expectDemoWithoutCdk(projectWith([`git+file://${repository}`]));
});

test("the manual's app, in someone else's project, type-checks and synthesizes", () => {
  const app = /```ts\n(import \{ App.*?)```/s.exec(doc('deploying.md'))![1];
  const peers = ['aws-cdk-lib', 'constructs', 'typescript', '@types/node'].map(
    (name) => `${name}@${devDependencies[name]}`,
  );
  const project = projectWith([tarball, ...peers], {
    'app.ts': app,
    'wrong.ts': app.replace("name: 'prod'", "name: 'prod', layout: 'sideways'"),
  });
  const compile = (file: string) =>
    sh(
      project,
      'node_modules/.bin/tsc',
      '--strict',
      '--module',
      'nodenext',
      '--target',
      'es2022',
      '--skipLibCheck',
      file,
    );
  compile('app.ts');
  expect(() => compile('wrong.ts')).toThrow(
    expect.objectContaining({ stdout: expect.stringContaining('sideways') }),
  );
  sh(project, 'env', 'CDK_OUTDIR=cdk.out', process.execPath, 'app.js');
  expect(
    readFileSync(path.join(project, 'cdk.out/Scores.template.json'), 'utf8').match(
      /"Type": "AWS::StepFunctions::StateMachine"/g,
    ),
  ).toHaveLength(2);
});
