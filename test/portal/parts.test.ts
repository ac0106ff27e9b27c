import { text } from 'node:stream/consumers';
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
  await new Promise((resolve) => setTimeout(resolve, 20));
  await reader.cancel();
  expect(seen).toEqual({ chunks: 2, isClosed: true });
});

function rosterOfHeldReads() {
  const time = { now: 0 };
  const answers: ((viewers: string) => void)[] = [];
  const file = {
    name: 'companies.csv',
    isNamed: true,
    async *read() {
      yield Buffer.from(
        `company_id,viewers\n${HARBOUR},${await new Promise((resolve) => answers.push(resolve))}`,
      );
    },
  };
  const roster = new Roster(
    file,
    () => new Date(time.now),
    () => undefined,
  );
  const viewers = async (answer?: string) => {
    const current = roster.current();
    if (answer) answers.at(-1)!(answer);
    return (await current)?.keys().next().value;
  };
  return { time, answers, roster, viewers };
}

test('a store that hangs is given up, and its late answer brings nobody back', async () => {
  const { time, answers, viewers } = rosterOfHeldReads();
  expect(await viewers('group:old')).toBe('group:old');
  time.now += 60_000;
  const keepAwake = setInterval(() => undefined, 100);
  expect(await viewers().finally(() => clearInterval(keepAwake))).toBeUndefined();
  time.now += 10_000;
  expect(await viewers('group:new')).toBe('group:new');
  answers[1]('group:old');
  await new Promise((resolve) => setTimeout(resolve, 50));
  expect(await viewers()).toBe('group:new');
});

test('requests share a look at the file, whose minute counts from its start', async () => {
  const { time, answers, roster } = rosterOfHeldReads();
  const both = Promise.all([roster.current(), roster.current()]);
  time.now += 60_000;
  answers[0]('group:old');
  expect([await both, answers.length]).toEqual([[undefined, undefined], 1]);
});

test('a clock that is set back keeps nobody in', async () => {
  const { time, viewers } = rosterOfHeldReads();
  await viewers('group:old');
  time.now -= 3_600_000;
  expect(await viewers('group:new')).toBe('group:new');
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
