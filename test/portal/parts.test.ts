import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { pageWith } from '../../lib/portal/page-stream.js';
import { remembered } from '../../lib/portal/remembered.js';
import { Roster } from '../../lib/portal/roster.js';
import { memoryFile } from '../support/files.js';
import { HARBOUR } from '../support/portal/site.js';

test('the bar follows the first <body>, wherever the chunks end, or else the end', () =>
  fc.assert(
    fc.asyncProperty(
      fc.array(fc.constantFrom('<body>', '<bo', 'dy>', '<', 'é', 'x')),
      fc.array(fc.integer({ min: 1, max: 9 }), { minLength: 1 }),
      async (pieces, sizes) => {
        const page = pieces.join('');
        expect(await text(await pageWith('BAR', memoryFile(page, 'page', sizes).read()))).toBe(
          page.includes('<body>') ? page.replace('<body>', '<body>BAR') : `${page}BAR`,
        );
      },
    ),
  ));

test('a page is read no faster than it is sent, and is closed when its reader leaves', async () => {
  const seen = { chunks: 0, isClosed: false };
  async function* endless() {
    try {
      for (;;) yield Buffer.from(String(++seen.chunks));
    } finally {
      seen.isClosed = true;
    }
  }
  const reader = (await pageWith('', endless())).getReader();
  await reader.read();
  await sleep(20);
  await reader.cancel();
  expect(seen).toEqual({ chunks: 2, isClosed: true });
});

/** Each read takes the next of `answers` as the one company's viewers, and the last stays. */
function rosterOf(...answers: (string | Promise<string>)[]) {
  const state = { now: 0, answers, reads: 0 };
  const file = {
    name: 'companies.csv',
    isNamed: true,
    async *read() {
      state.reads++;
      const answer = state.answers.length > 1 ? state.answers.shift() : state.answers[0];
      yield Buffer.from(`company_id,viewers\n${HARBOUR},${await answer}`);
    },
  };
  const roster = new Roster(
    file,
    () => new Date(state.now),
    () => undefined,
  );
  const viewerAfter = async (seconds: number) => {
    state.now += seconds * 1000;
    return (await roster.current())?.keys().next().value;
  };
  return { state, viewerAfter };
}

test('a store that hangs is given up, and its late answer brings nobody back', async () => {
  const late = Promise.withResolvers<string>();
  const { state, viewerAfter } = rosterOf('group:old', late.promise, 'group:new');
  expect(await viewerAfter(0)).toBe('group:old');
  const [meanwhile] = await Promise.all([viewerAfter(60), sleep(5_100)]);
  expect([meanwhile, await viewerAfter(10)]).toEqual([undefined, 'group:new']);
  state.answers = ['group:old'];
  late.resolve('group:old');
  await sleep(1_300);
  expect(await viewerAfter(0)).toBe('group:new');
});

test('a half-saved file lets nobody in, and the whole one counts soon after', async () => {
  const { viewerAfter } = rosterOf('group:old', '@bank.co', '@bank.com.example');
  expect([await viewerAfter(0), await viewerAfter(10), await viewerAfter(2)]).toEqual([
    'group:old',
    'group:old',
    '@bank.com.example',
  ]);
});

test('requests share a look at the file, whose minute counts from its start', async () => {
  const { state, viewerAfter } = rosterOf('group:old');
  const both = Promise.all([viewerAfter(0), viewerAfter(0)]);
  state.now += 60_000;
  expect([await both, state.reads]).toEqual([[undefined, undefined], 1]);
});

test('a clock that is set back keeps nobody in', async () => {
  const { viewerAfter } = rosterOf('group:old', 'group:new');
  expect([await viewerAfter(0), await viewerAfter(-3_600)]).toEqual(['group:old', 'group:new']);
});

test('a secret is read again after a minute, and after a failure', async () => {
  let now = 0;
  const values = [undefined, 'first', 'second'];
  const read = remembered(
    () => new Date(now),
    async () => values.shift() ?? Promise.reject(new Error('Denied')),
  );
  await expect(read()).rejects.toThrow('Denied');
  expect(await read()).toBe('first');
  now += 59_999;
  expect(await read()).toBe('first');
  now += 1;
  expect(await read()).toBe('second');
});
