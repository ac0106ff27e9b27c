import { spawn } from 'node:child_process';
import { cpSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { createInterface } from 'node:readline';
import { expect, test } from '@jest/globals';
import pRetry from 'p-retry';
import { startCli } from '../support/cli.js';
import { folder } from '../support/files.js';
import { ROOT } from '../support/tools.js';

test("in watch mode, the command and the page's script follow an edit", async () => {
  const copy = folder();
  for (const name of ['bin', 'lambdas', 'lib', 'scripts', 'package.json', 'tsconfig.json'])
    cpSync(path.join(ROOT, name), path.join(copy, name), { recursive: true });
  symlinkSync(path.join(ROOT, 'node_modules'), path.join(copy, 'node_modules'));
  const read = (file: string) => readFileSync(path.join(copy, file), 'utf8');
  const edit = (file: string, text: string) =>
    writeFileSync(path.join(copy, file), read(file).replace(text, 'Edited just now'));

  const watcher = spawn('npm', ['run', 'watch'], {
    cwd: copy,
    detached: true,
    stdio: ['ignore', 'ignore', 'pipe'],
  });
  try {
    let watching = 0;
    for await (const line of createInterface({ input: watcher.stderr }))
      if (line.includes('watching for changes') && ++watching === 2) break;
    edit('lib/cli/main.ts', 'Compliance scores from');
    edit('lib/words/english.ts', 'Fix first');
    const check = async () => {
      const { stdout } = await startCli(['--help'], { program: path.join(copy, 'dist/cli/hubscore.js') })
        .done;
      expect(stdout).toContain('Edited just now');
      expect(read('dist/dashboard/script.js')).toMatch(/Edited just now.*# preact \d/s);
    };
    await pRetry(check, { retries: 100, factor: 1, minTimeout: 300 });
  } finally {
    process.kill(-watcher.pid!);
  }
});
