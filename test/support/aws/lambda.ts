import { type ChildProcess, fork } from 'node:child_process';
import path from 'node:path';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import type { Json, Resource } from './synth.js';

const HOST = fileURLToPath(new URL('lambda-host.mjs', import.meta.url));

/** Runs a synthesized function's own asset, with its own environment, in processes of its own. */
export class TestLambda {
  /** Its log lines and metrics, parsed. */
  readonly output: Json[] = [];
  readonly busy = new Map<ChildProcess, Json>();
  peakMegabytes = 0;
  /** How long its latest call took. */
  lastSeconds = 0;
  timeoutMs: number;
  /** Tells the handler that it has this long, whatever its real time-out. */
  toldMs?: number;
  private readonly idle: ChildProcess[] = [];

  constructor(
    readonly resource: Resource,
    private readonly outdir: string,
    private readonly node: string,
  ) {
    this.timeoutMs = resource.Properties.Timeout * 1000;
  }

  /** Rejects as Step Functions sees a failure: the error's type as the name, and Lambda's JSON as the message. */
  async invoke(event: unknown): Promise<Json> {
    const host = this.idle.pop() ?? this.startHost();
    this.busy.set(host, event);
    const startedAt = performance.now();
    const answer = await new Promise<Json>((resolve) => {
      const finish = (value: Json) => {
        clearTimeout(timer);
        host.removeAllListeners('message').removeAllListeners('exit');
        resolve(value);
      };
      const timer = setTimeout(() => {
        finish({ error: { errorType: 'Sandbox.Timedout', errorMessage: 'Task timed out' } });
        host.kill('SIGKILL');
      }, this.timeoutMs);
      host.once('exit', () =>
        finish({ error: { errorType: 'Runtime.ExitError', errorMessage: 'Runtime exited' } }),
      );
      host.once('message', (message) => {
        finish(message);
        this.idle.push(host);
      });
      host.send({ event, deadline: Date.now() + (this.toldMs ?? this.timeoutMs) });
    });
    this.busy.delete(host);
    this.lastSeconds = (performance.now() - startedAt) / 1000;
    this.peakMegabytes = Math.max(this.peakMegabytes, answer.peakMegabytes ?? 0);
    if (answer.error)
      throw Object.assign(new Error(JSON.stringify(answer.error)), { name: answer.error.errorType });
    return answer.result;
  }

  /** Its metrics, once it has sent this many sets. They come by another pipe than its answers. */
  async metrics(count: number) {
    const sent = () => this.output.filter((line) => line._aws);
    while (sent().length < count) await sleep(10);
    return sent();
  }

  stop() {
    for (const host of [...this.idle.splice(0), ...this.busy.keys()]) host.kill('SIGKILL');
  }

  private startHost() {
    const { Code, Environment, MemorySize } = this.resource.Properties;
    const aws = Object.entries(process.env).filter(([name]) => name.startsWith('AWS_'));
    const host = fork(HOST, {
      cwd: path.join(this.outdir, `asset.${path.parse(Code.S3Key).name}`),
      execPath: this.node,
      // Lambda sizes the heap by the function's memory in much the same way.
      execArgv: [
        `--max-old-space-size=${Math.floor(MemorySize * 0.9)}`,
        `--max-semi-space-size=${Math.floor(MemorySize / 20)}`,
      ],
      env: { ...Object.fromEntries(aws), ...Environment.Variables, AWS_ACCESS_KEY_ID: this.resource.id },
      stdio: ['ignore', 'pipe', 'pipe', 'ipc'],
    });
    for (const input of [host.stdout!, host.stderr!]) {
      createInterface({ input }).on('line', (line) =>
        this.output.push(line.startsWith('{') ? JSON.parse(line) : { line }),
      );
    }
    return host;
  }
}
