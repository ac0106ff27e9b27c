import { spawn } from 'node:child_process';
import { createInterface } from 'node:readline';
import { afterAll } from '@jest/globals';

const END = 'the command ended with status ';

/** A script's commands: one to a line, but for continued lines, functions and here-documents. */
export const commandsIn = (script: string) =>
  script.match(/^.*\{\n[^]*?^\}$|^.*<<(\w+)\n[^]*?^\1$|^(?:.*\\\n)*.+/gm) ?? [];

/** One bash until the end of the test file, as an operator has. Returns a function that runs a command in it. */
export function startShell(cwd: string, env: NodeJS.ProcessEnv) {
  const bash = spawn('/bin/bash', ['--norc', '-u', '-o', 'pipefail'], { cwd, env });
  const lines = createInterface({ input: bash.stdout })[Symbol.asyncIterator]();
  afterAll(() => void bash.kill());

  /** Resolves to all that it printed. Throws unless it succeeds. */
  return async (command: string) => {
    bash.stdin.write(
      `eval '${command.replaceAll("'", "'\\''")}' </dev/null 2>&1; printf '\\n${END}%d\\n' $?\n`,
    );
    let printed = '';
    for (;;) {
      const { value: line, done } = await lines.next();
      // In a substitution, a missing program does not change the status.
      if (line === `${END}0` && !printed.includes('command not found')) return printed.trim();
      if (done || line.startsWith(END)) throw new Error(`This failed:\n${command}\n\n${printed}`);
      printed += `${line}\n`;
    }
  };
}
