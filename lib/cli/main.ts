import { readFileSync } from 'node:fs';
import { Command, CommanderError, Option } from 'commander';
import { messageOf, propertyOf, UsageError } from '../errors.js';
import { packageFile } from '../storage/package-files.js';
import { COMMANDS, type CommandSpec, OVERVIEW_EXAMPLES } from './command-list.js';
import { EXIT, type ExitStatus } from './command.js';
import { Terminal } from './output/terminal.js';

export async function main(args: readonly string[]): Promise<ExitStatus> {
  process.stdout.on('error', (error) => {
    if (propertyOf(error, 'code') !== 'EPIPE') throw error; // As after `| head`.
  });
  let status: ExitStatus = EXIT.success;
  const program = new Command('hubscore')
    .description('Compliance scores from AWS Security Hub findings')
    .version(version())
    .addHelpText('after', examples(OVERVIEW_EXAMPLES))
    .exitOverride()
    .configureOutput({
      outputError: (message) => {
        new Terminal().note(messageOf(message));
      },
    });
  for (const spec of COMMANDS) {
    const command = addCommand(program, spec);
    command.action(async () => {
      status = await perform(spec, command.args, command.opts());
    });
  }
  try {
    await program.parseAsync(args, { from: 'user' });
    return status;
  } catch (error) {
    if (!(error instanceof CommanderError)) throw error;
    return error.exitCode === 0 ? EXIT.success : EXIT.usage;
  }
}

function addCommand(program: Command, spec: CommandSpec): Command {
  const command = program
    .command(spec.name)
    .description(spec.summary)
    .addHelpText('after', examples(spec.examples));
  for (const [name, description] of Object.entries(spec.arguments ?? {})) command.argument(name, description);
  for (const option of spec.options) command.addOption(option);
  return command.addOption(
    new Option('--format <format>', 'how to print the result').choices(['table', 'json']).default('table'),
  );
}

async function perform(
  spec: CommandSpec,
  args: readonly string[],
  options: Record<string, unknown>,
): Promise<ExitStatus> {
  const terminal = new Terminal(options.format === 'json' ? 'json' : 'table');
  try {
    const { action } = await spec.load();
    return await action(args, options, terminal);
  } catch (error) {
    if (process.env.HUBSCORE_DEBUG) console.error(error);
    terminal.error(messageOf(error));
    return error instanceof UsageError ? EXIT.usage : EXIT.failure;
  }
}

function examples(lines: readonly string[]): string {
  return `\nExamples:\n${lines.map((line) => `  ${line}`).join('\n')}`;
}

function version(): string {
  return String(propertyOf(JSON.parse(readFileSync(packageFile('package.json'), 'utf8')), 'version'));
}
