// Installs and starts the real servers, runs the tests in this folder against them, and stops them.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import '../support/setup.js';
import { node24 } from '../support/tools.js';
import { checkSamples, HAS_SAMPLES, NO_SAMPLES_NOTICE } from './samples/folder.js';
import { certificateIn, chromium, python, startAzurite, startMariaDb, startMoto } from './servers/others.js';
import { stopServers } from './servers/process.js';
import { startTrino } from './servers/trino.js';

checkSamples();
await import('./install.js');

/** Files run one at a time within a lane. Those that use moto share its Glue catalog, and so one lane. */
function lanes() {
  const files = readdirSync(import.meta.dirname, { recursive: true, encoding: 'utf8' })
    .filter((name) => name.endsWith('.test.ts'))
    .map((name) => path.join(import.meta.dirname, name));
  const usesMoto = (file: string) => readFileSync(file, 'utf8').includes('clients/cloud.js');
  return [files.filter(usesMoto), files.filter((file) => !usesMoto(file))].map((own) => [
    '--runTestsByPath',
    ...own,
  ]);
}

const work = mkdtempSync(path.join(tmpdir(), 'hubscore-engines-'));
for (const signal of ['SIGINT', 'SIGTERM'])
  process.on(signal, () => void stopServers().then(() => process.exit(1)));
try {
  const moto = await startMoto(work);
  const env = {
    ...process.env,
    TEST_MOTO: moto,
    TEST_AZURITE: await startAzurite(work),
    TEST_CHROMIUM: chromium(),
    TEST_TRINO: await startTrino(work, moto),
    TEST_NODE24: node24(),
    TEST_PYTHON: python(),
  };
  const options = ['--selectProjects=engines', '--runInBand', '--testTimeout=600000'];
  if (HAS_SAMPLES) options.push('--reporters=default', '--reporters=./test/real-servers/forbid-skips.mjs');
  const runLane = async (chosen: string[]) => {
    const own = mkdtempSync(path.join(work, 'lane-'));
    const database = { TEST_MARIADB_PORT: await startMariaDb(own), TEST_MARIADB_CA: certificateIn(own) };
    const jest = spawn('npm', ['run', '--silent', 'jest', '--', ...chosen, ...options], {
      env: { ...env, ...database },
      stdio: 'inherit',
    });
    return (await once(jest, 'exit'))[0] === 0;
  };
  const chosen = process.argv.slice(2);
  const passed = await Promise.all((chosen.length > 0 ? [chosen] : lanes()).map(runLane));
  process.exitCode = passed.every(Boolean) ? 0 : 1;
  if (!HAS_SAMPLES) console.error(`\n${NO_SAMPLES_NOTICE}`);
} finally {
  await stopServers();
  rmSync(work, { recursive: true, force: true });
}
