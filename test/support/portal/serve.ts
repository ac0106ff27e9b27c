import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { CLI } from '../tools.js';
import { CLIENT_ID, CLIENT_SECRET } from './provider.js';
import { OPERATORS } from './site.js';

export const serveArgs = (flags: Record<string, string | undefined>) => [
  'serve',
  ...Object.entries({ 'client-id': CLIENT_ID, operators: OPERATORS, port: '0', ...flags }).flatMap(
    ([name, value]) => (value === undefined ? [] : [`--${name}`, value]),
  ),
];

/** Runs `hubscore serve` until it is stopped. */
export async function startServe(flags: Record<string, string>, env: Record<string, string> = {}) {
  const child = spawn(process.execPath, [CLI, ...serveArgs(flags), '--format', 'json'], {
    env: { ...process.env, HUBSCORE_CLIENT_SECRET: CLIENT_SECRET, ...env },
  });
  const closed = once(child, 'close');
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr'] as const)
    child[name].on('data', (chunk) => (output[name] += chunk));
  const until = async (isThere: () => boolean) => {
    for (const giveUpAt = Date.now() + 60_000; !isThere(); await sleep(20))
      if (child.exitCode !== null || Date.now() > giveUpAt)
        throw new Error(`hubscore serve said: ${output.stderr}`);
  };
  await until(() => output.stdout.includes('\n}\n'));
  const [started] = output.stdout.split(/(?<=\n}\n)/);
  return {
    ...(JSON.parse(started) as { url: string; port: number; redirect_uri: string }),
    child,
    closed,
    until,
    output,
    /** Returns its log. */
    async stop() {
      child.kill();
      await closed;
      return output.stdout
        .slice(started.length)
        .split('\n')
        .filter(Boolean)
        .map((line) => JSON.parse(line));
    },
  };
}
