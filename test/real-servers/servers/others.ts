import { execFileSync, spawnSync } from 'node:child_process';
import { userInfo } from 'node:os';
import path from 'node:path';
import { node24, npmTool, pythonTools, run } from '../../support/tools.js';
import { freePort, isListening, startServer } from './process.js';

export const python = () => pythonTools('python', 'test/real-servers/requirements.txt');

/** The path of a program from Debian. If it is missing, root gets it installed, and anyone else is told how. */
export function debianProgram(name: string, packages: string[]) {
  const find = () =>
    spawnSync('sh', ['-c', `PATH="$PATH:/usr/sbin" command -v ${name}`], { encoding: 'utf8' }).stdout.trim();
  if (find() === '') {
    if (process.getuid?.() !== 0)
      throw new Error(`${name} is missing; install it, as with: apt-get install ${packages.join(' ')}`);
    run('apt-get', ['update', '-qq']);
    run('env', [
      'DEBIAN_FRONTEND=noninteractive',
      'apt-get',
      'install',
      '-y',
      '-qq',
      '--no-install-recommends',
      ...packages,
    ]);
  }
  return find();
}

export const chromium = () => debianProgram('chromium', ['chromium', 'fonts-noto-cjk']);
export const mariaDb = () => debianProgram('mariadbd', ['mariadb-server']);
export const azurite = () => npmTool('azurite', 'azurite@3.37.0');

export async function startMoto(work: string) {
  const port = await freePort();
  await startServer(
    'moto',
    work,
    [path.join(python(), 'moto_server'), '-H', '127.0.0.1', '-p', String(port)],
    isListening(port),
  );
  return `http://127.0.0.1:${port}`;
}

/** Returns the URL of an account whose key is the word "test". */
export async function startAzurite(work: string) {
  const port = await freePort();
  const main = path.join(azurite(), 'azurite/dist/src/blob/main.js');
  const options = [
    '--blobHost',
    '127.0.0.1',
    '--blobPort',
    String(port),
    '--inMemoryPersistence',
    '--skipApiVersionCheck',
    '--disableTelemetry',
  ];
  await startServer(
    'azurite',
    work,
    ['env', `AZURITE_ACCOUNTS=account:${btoa('test')}`, node24(), main, ...options],
    isListening(port),
  );
  return `http://127.0.0.1:${port}/account`;
}

/** A certificate for localhost that signs itself, and so is its own authority. */
export const certificateIn = (work: string) => path.join(work, 'mariadb.pem');

/** Returns the port of a server whose root has no password. */
export async function startMariaDb(work: string) {
  const server = mariaDb();
  const port = await freePort();
  const shared = ['--no-defaults', `--datadir=${work}/mariadb`, `--user=${userInfo().username}`];
  execFileSync(
    'mariadb-install-db',
    [...shared, '--auth-root-authentication-method=normal', '--skip-test-db'],
    { stdio: 'pipe' },
  );
  const key = path.join(work, 'mariadb.key');
  const request =
    'req -x509 -newkey rsa:2048 -nodes -days 2 -subj /CN=localhost -addext subjectAltName=DNS:localhost';
  execFileSync(
    debianProgram('openssl', ['openssl']),
    [...request.split(' '), '-keyout', key, '-out', certificateIn(work)],
    { stdio: 'pipe' },
  );
  const options = [
    `--ssl-cert=${certificateIn(work)}`,
    `--ssl-key=${key}`,
    '--bind-address=127.0.0.1',
    `--port=${port}`,
    `--socket=${work}/mariadb.sock`,
    '--local-infile=1',
  ];
  await startServer('mariadb', work, [server, ...shared, ...options], isListening(port));
  return String(port);
}
