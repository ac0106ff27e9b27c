// Installs and starts the real servers, runs the tests in this folder against them, and stops them.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import '../support/setup.js';
import { node24 } from '../support/tools.js';
import { checkSamples, HAS_SAMPLES, NO_SAMPLES_NOTICE } from './samples/folder.js';
import {
  certificateIn,
  debianProgram,
  python,
  startAzurite,
  startMariaDb,
  startMoto,
} from './servers/others.js';
import { stopServers } from './servers/process.js';
import { startTrino } from './servers/trino.js';

checkSamples();

const work = mkdtempSync(path.join(tmpdir(), 'hubscore-engines-'));
for (const signal of ['SIGINT', 'SIGTERM'])
  process.on(signal, () => void stopServers().then(() => process.exit(1)));
try {
  const moto = await startMoto(work);
  debianProgram('pdftotext', ['poppler-utils']);
  const env = {
    TEST_MOTO: moto,
    TEST_AZURITE: await startAzurite(work),
    TEST_MARIADB_PORT: await startMariaDb(work),
    TEST_MARIADB_CA: certificateIn(work),
    TEST_CHROMIUM: debianProgram('chromium', ['chromium', 'fonts-noto-cjk']),
    TEST_TRINO: await startTrino(work, moto),
    TEST_NODE24: node24(),
    TEST_PYTHON: python(),
  };
  // In band, because the tests share one Glue catalog.
  const options = ['--selectProjects=engines', '--runInBand', '--testTimeout=600000'];
  if (HAS_SAMPLES) options.push('--reporters=default', '--reporters=./test/real-servers/forbid-skips.mjs');
  const jest = spawn('npm', ['run', '--silent', 'jest', '--', ...process.argv.slice(2), ...options], {
    env: { ...process.env, ...env },
    stdio: 'inherit',
  });
  process.exitCode = (await once(jest, 'exit'))[0] ?? 1;
  if (!HAS_SAMPLES) console.error(`\n${NO_SAMPLES_NOTICE}`);
} finally {
  await stopServers();
  rmSync(work, { recursive: true, force: true });
}
