import { COMMANDS, JOBS, type ListedCommand } from './command-list.js';

/** The text of `hubscore --help`. Commander's own gives each command a line, which would not fit a screen. */
export function overview(description: string): string {
  const groups = Object.entries(JOBS).flatMap(([job, heading]) => [
    `${heading}:`,
    ...twoToALine(COMMANDS.filter((command) => command.job === job)),
  ]);
  return [
    'Usage: hubscore <command> [options]',
    description,
    '',
    ...groups,
    '',
    "hubscore <command> --help shows a command's flags and examples.",
    'hubscore --version prints the version.',
    '',
  ].join('\n');
}

function twoToALine(commands: readonly ListedCommand[]): string[] {
  const lines: string[] = [];
  for (const [index, { name, brief }] of commands.entries()) {
    if (index % 2 === 0) lines.push(`  ${name.padEnd(8)}  ${brief}`);
    else lines.push(`${(lines.pop() ?? '').padEnd(38)}  ${name.padEnd(12)}  ${brief}`);
  }
  return lines;
}
