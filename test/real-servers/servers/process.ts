import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { openSync, readFileSync } from 'node:fs';
import { type AddressInfo, connect, createServer } from 'node:net';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

const started: ChildProcess[] = [];

export async function freePort() {
  const server = createServer();
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}

export const isListening = (port: number) => async () => {
  const socket = connect(port, '127.0.0.1');
  await once(socket, 'connect').finally(() => socket.destroy());
  return true;
};

/** Starts a server and waits for it. One that exits, or is not ready in five minutes, is an error with its log. */
export async function startServer(
  name: string,
  work: string,
  [command, ...args]: string[],
  isReady: () => Promise<boolean>,
) {
  const log = path.join(work, `${name}.log`);
  const output = openSync(log, 'w');
  const child = spawn(command, args, { cwd: work, stdio: ['ignore', output, output] });
  await once(child, 'spawn');
  started.push(child);
  for (const giveUpAt = Date.now() + 300_000; !(await isReady().catch(() => false)); await sleep(250)) {
    if (child.exitCode !== null || child.signalCode !== null || Date.now() > giveUpAt) {
      throw new Error(`${name} did not start:\n${readFileSync(log, 'utf8').slice(-4000)}`);
    }
  }
}

export async function stopServers() {
  const running = started.splice(0).filter((child) => child.exitCode === null && child.signalCode === null);
  await Promise.all(running.map((child) => (child.kill('SIGKILL'), once(child, 'exit'))));
}
