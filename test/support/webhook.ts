import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';
import { afterAll, beforeEach } from '@jest/globals';

type Answer = [status: number, headers?: Record<string, string>];

/** A webhook on loopback. `received` has what it accepted, and `answer` lets a test refuse. */
export async function startWebhook() {
  const hook = {
    received: [] as { path: string; body: string }[],
    attempts: 0,
    answer: undefined as ((path: string) => Answer | undefined) | undefined,
    url: (path: string) => `http://127.0.0.1:${(server.address() as AddressInfo).port}/${path}`,
  };
  const server = createServer(async (request, response) => {
    const path = request.url!.slice(1);
    const body = await text(request);
    hook.attempts++;
    const [status, headers] = hook.answer?.(path) ?? [200];
    if (status === 200) hook.received.push({ path, body });
    response.writeHead(status, headers).end(status === 200 ? 'ok' : `cannot post to ${hook.url(path)}`);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  beforeEach(() => void Object.assign(hook, { received: [], attempts: 0, answer: undefined }));
  afterAll(() => server.close().closeAllConnections());
  return hook;
}
