import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from '@jest/globals';
import { waitForAll } from '../lib/concurrency.js';

test('a failure waits for the other work, and the one listed first is thrown', async () => {
  let isDone = false;
  const failing = (message: string) => () => Promise.reject(new Error(message));
  await expect(
    waitForAll([sleep(5).then(failing('first')), failing('sooner')(), sleep(20).then(() => (isDone = true))]),
  ).rejects.toThrow('first');
  expect(isDone).toBe(true);
});
