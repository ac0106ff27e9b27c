import path from 'node:path';
import { expect } from '@jest/globals';
import ts from 'typescript';
import { type Synthesis, synthesize } from '../support/aws/synth.js';
import { startCli } from '../support/cli.js';

/** Replacing one of these loses data, or breaks the grants and schedules that name it. */
const LASTING_TYPES = [
  'S3::Bucket',
  'Glue::Database',
  'Glue::Table',
  'IAM::Role',
  'StepFunctions::StateMachine',
];

/** All that a program can depend on in a built checkout's package, as lists of names. */
export async function packageInterface(checkout: string) {
  return { commands: await commandsOf(checkout), exports: exportsOf(checkout) };
}

/** The same for its stacks. */
export function stackInterface(synthesis: Synthesis) {
  return {
    logicalIds: LASTING_TYPES.flatMap((type) => synthesis.ofType(type).map(({ id }) => `${type} ${id}`)),
    stackOutputs: Object.entries(synthesis.outputs).flatMap(([stack, outputs]) =>
      Object.keys(outputs).map((name) => `${stack} ${name}`),
    ),
  };
}

/** Synthesizing is slow, and a release's settings are usually those of a synthesis that is at hand. */
export const synthesisOf = (settings: Synthesis['config'], atHand: Synthesis) =>
  JSON.stringify(settings) === JSON.stringify(atHand.config) ? atHand : synthesize(settings);

export const missingFrom = (now: unknown[], released: unknown[]) =>
  released.filter((each) => !now.includes(each));

export function expectNamesKept(now: Record<string, string[]>, released: Record<string, string[]>) {
  for (const [kind, names] of Object.entries(released)) {
    expect(names.length).toBeGreaterThan(5);
    expect({ [kind]: missingFrom(now[kind], names) }).toEqual({ [kind]: [] });
  }
}

/** Each command, each of its flags and each of their choices, as `--help` shows them. */
async function commandsOf(checkout: string) {
  const program = path.join(checkout, 'dist/cli/hubscore.js');
  const help = async (...args: string[]) => (await startCli([...args, '--help'], { program }).done).stdout;
  const lines: string[] = [];
  // The first releases gave each command a line, with `[options]`. Now a few words follow its name.
  for (const [command] of (await help()).matchAll(/(?<= {2})[a-z]+(?= \[options\]| {2,}[A-Z])/g)) {
    lines.push(command);
    for (const [, flag, text] of (await help(command)).matchAll(/^ {2}(--[\w-]+)(.*(?:\n {4}.*)*)/gm)) {
      const choices = /choices:((?:\s+"\w+",?)+)/.exec(text)?.[1].match(/\w+/g) ?? [];
      lines.push(`${command} ${flag}`, ...choices.map((choice) => `${command} ${flag} ${choice}`));
    }
  }
  return lines;
}

/** Each export, and each property that the package gives it: a construct's members, or a setting. */
function exportsOf(checkout: string) {
  const entry = path.join(checkout, 'lib/infra/index.ts');
  const options = { module: ts.ModuleKind.NodeNext, strict: true, types: [] };
  // AWS's types are huge, and give the package nothing of its own.
  const fileExists = (file: string) =>
    !/node_modules\/(aws-cdk-lib|@aws-sdk|cdk-nag)/.test(file) && ts.sys.fileExists(file);
  const program = ts.createProgram([entry], options, { ...ts.createCompilerHost(options), fileExists });
  const checker = program.getTypeChecker();
  const isOwn = ({ declarations = [] }: ts.Symbol) =>
    declarations.some((each) => !each.getSourceFile().fileName.includes('/node_modules/'));
  return checker
    .getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(entry)!)!)
    .flatMap((each) => [
      each.name,
      ...checker
        .getPropertiesOfType(checker.getDeclaredTypeOfSymbol(checker.getAliasedSymbol(each)))
        .filter(isOwn)
        .map(({ name }) => `${each.name}.${name}`),
    ]);
}
