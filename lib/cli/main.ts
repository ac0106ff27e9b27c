import { readFileSync } from 'node:fs';
import { CommanderError, createCommand, Option } from 'commander';
import { sendRetryNoticesTo } from '../aws-retries.js';
import { messageOf, propertyOf, UsageError } from '../errors.js';
import { packageFile } from '../package-file.js';
import { COMMANDS } from './command-list.js';
import { EXIT, type ExitStatus } from './exit-status.js';
import { Terminal } from './output/terminal.js';
import { overview } from './overview.js';

export async function main(args: readonly string[]): Promise<ExitStatus> {
  const terminal = new Terminal();
  sendRetryNoticesTo((notice) => terminal.note(notice));
  process.stderr.on('error', () => undefined); // Nobody is listening, and the work goes on.
  process.stdout.on('error', (error) => {
    if (propertyOf(error, 'code') === 'EPIPE') return; // As after `| head`.
    terminal.error(`Cannot write the result: ${messageOf(error)}`);
    process.exit(EXIT.failure);
  });
  try {
    return await perform(args, terminal);
  } catch (error) {
    if (error instanceof CommanderError) return error.exitCode === 0 ? EXIT.success : EXIT.usage;
    if (process.env.HUBSCORE_DEBUG) console.error(error);
    terminal.error(messageOf(error));
    return error instanceof UsageError ? EXIT.usage : EXIT.failure;
  }
}

async function perform(args: readonly string[], terminal: Terminal): Promise<ExitStatus> {
  let status: ExitStatus = EXIT.success;
  const program = createCommand('hubscore')
    .description('Compliance scores from AWS Security Hub findings')
    .version(version())
    .exitOverride()
    .configureOutput({ outputError: (message) => terminal.note(messageOf(message)) });
  for (const listed of COMMANDS) {
    const subcommand = program.command(listed.name).description(listed.summary);
    for (const [name, description] of Object.entries(listed.arguments ?? {}))
      subcommand.argument(name, description);
    const formats = listed.formats ?? ['table', 'json'];
    // The name comes second in `hubscore help run`.
    if (args.slice(0, 2).includes(listed.name)) {
      const { command } = await listed.load();
      for (const option of command.options) subcommand.addOption(option);
      subcommand.addHelpText('after', examples(command.examples)).action(async () => {
        terminal.format = formats.find((each) => each === subcommand.getOptionValue('format')) ?? 'table';
        status = await command.act(subcommand.args, subcommand.opts(), terminal);
      });
    }
    subcommand.addOption(
      new Option('--format <format>', 'how to print the result').choices(formats).default('table'),
    );
  }
  // Only now, or each command would inherit it.
  program.configureHelp({ formatHelp: () => overview(program.description()) });
  await program.parseAsync(args, { from: 'user' });
  return status;
}

function examples(lines: readonly string[]): string {
  return `\nExamples:\n${lines.map((line) => `  ${line}`).join('\n')}`;
}

function version(): string {
  return String(propertyOf(JSON.parse(readFileSync(packageFile('package.json'), 'utf8')), 'version'));
}
