import { setImmediate as nextTurn } from 'node:timers/promises';
import { expect, test } from '@jest/globals';
import { companyTurns } from '../../lib/workflow/turns.js';

test('many small companies work at once, and after them as few large ones as before', async () => {
  const inTurn = companyTurns();
  const active = { small: 0, large: 0 };
  const most = { ...active };
  const work = (size: 'small' | 'large') =>
    inTurn(async (makeRoom) => {
      most[size] = Math.max(most[size], ++active[size]);
      // As for a missed day, and then for its own.
      if (size === 'small') for (let day = 0; day < 2; day++) makeRoom();
      await nextTurn();
      active[size]--;
    });
  await Promise.all(
    (['small', 'large'] as const).flatMap((size) => Array.from({ length: 300 }, () => work(size))),
  );
  expect(most).toEqual({ small: 96, large: 4 });
});
