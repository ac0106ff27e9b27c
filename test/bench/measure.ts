import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { CLI } from '../support/tools.js';

export interface Measurement {
  seconds: number;
  megabytes: number;
  stdout: string;
}

export interface Contender {
  command: string[];
  /** Runs before each round, outside the timing. */
  prepare?: () => void;
  env?: Record<string, string>;
  /** Fewer than the others, for one that takes minutes. */
  rounds?: number;
}

export const hubscore = (...args: string[]) => [process.execPath, CLI, ...args];

/** Times a whole process. Its memory is the sum of its own and its descendants' peaks, from /proc. */
export async function measure({
  command: [command, ...args],
  prepare,
  env,
}: Contender): Promise<Measurement> {
  prepare?.();
  const startedAt = performance.now();
  const child = spawn(command, args, { env: { ...process.env, ...env }, stdio: ['ignore', 'pipe', 'pipe'] });
  const output = { stdout: '', stderr: '' };
  child.stdout.on('data', (chunk) => (output.stdout += chunk));
  child.stderr.on('data', (chunk) => (output.stderr += chunk));
  let peak = 0;
  const timer = setInterval(() => (peak = Math.max(peak, peakMegabytes(child.pid!))), 50);
  const [status] = await once(child, 'close');
  clearInterval(timer);
  if (status !== 0) throw new Error(`${[command, ...args].join(' ')} failed:\n${output.stderr.slice(-3000)}`);
  return {
    seconds: (performance.now() - startedAt) / 1000,
    megabytes: peak,
    stdout: output.stdout,
  };
}

/** Runs the contenders in turn, round after round, and gives each one's median time and highest memory. */
export async function race<Name extends string>(rounds: number, contenders: Record<Name, Contender>) {
  const entries = Object.entries<Contender>(contenders);
  const runs = entries.map((): Measurement[] => []);
  for (let round = 0; round < rounds; round++) {
    for (const [index, [, contender]] of entries.entries())
      if (round < (contender.rounds ?? rounds)) runs[index].push(await measure(contender));
  }
  const summaries = runs.map((own) => ({
    ...own.toSorted((left, right) => left.seconds - right.seconds)[Math.floor(own.length / 2)],
    megabytes: Math.max(...own.map(({ megabytes }) => megabytes)),
  }));
  return Object.fromEntries(entries.map(([name], index) => [name, summaries[index]])) as Record<
    Name,
    Measurement
  >;
}

export function show(label: string, { seconds, megabytes }: Measurement) {
  console.log(
    `  ${label.padEnd(44)}${seconds.toFixed(2).padStart(8)} s${megabytes.toFixed(0).padStart(8)} MB`,
  );
}

export function target(label: string, value: number, bound: 'at most' | 'at least', limit: number) {
  const isMet = bound === 'at most' ? value <= limit : value >= limit;
  console.log(
    `  ${label.padEnd(44)}${value.toFixed(2).padStart(8)}   ${bound} ${limit}: ${isMet ? 'met' : 'MISSED'}`,
  );
}

export const peakMegabytes = (pid: number) => (peakKilobytes(pid) * 1024) / 1e6;

function peakKilobytes(pid: number): number {
  try {
    const own = Number(/VmHWM:\s+(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))?.[1] ?? 0);
    const children = readdirSync(`/proc/${pid}/task`)
      .slice(0, 1)
      .flatMap((task) =>
        readFileSync(`/proc/${pid}/task/${task}/children`, 'utf8').split(' ').filter(Boolean),
      );
    return children.reduce((sum, child) => sum + peakKilobytes(Number(child)), own);
  } catch {
    return 0; // It has just exited.
  }
}
