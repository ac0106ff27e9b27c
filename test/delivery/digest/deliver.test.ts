import { inspect } from 'node:util';
import { expect, jest, test } from '@jest/globals';
import fc from 'fast-check';
import { accountsOf, readAccountsFile } from '../../../lib/companies/accounts-file.js';
import { silencesInMemory } from '../../../lib/delivery/silences.js';
import { listDebts } from '../../../lib/results/debts.js';
import { failed, skipped } from '../../../lib/results/reports/outcome.js';
import type { ObjectStore } from '../../../lib/storage/object-store.js';
import type { Json } from '../../support/aws/synth.js';
import { keysOf, memoryFile } from '../../support/files.js';
import { ACCOUNT, COMPANY, DATE } from '../../support/findings.js';
import { accepting, dayAt, failing, partKey, publishDay } from '../../support/published.js';
import { accept, heardBy, hook, listsIn, messagesTo, reached, refuse, scene } from './scene.js';

const NO_LONGER_LISTED = 'Reported before and no longer listed, with no pass on record';

test('goes once to each target, also from two runs at once, and again only if it has changed', async () => {
  const { deliver, day } = await scene();
  await Promise.all([deliver(), deliver()]);
  expect([await day(0, [{}]), reached()]).toEqual(['Sent before', ['a', 'b']]);
  await day(0, [{ result: 'FAILED' }]);
  expect(reached()).toEqual(['a', 'b', 'a', 'b']);
});

test.each([false, true])(
  'a target that fails holds back no other, and alone is sent to by a rerun, also on a later day: %s',
  async (isBackfill) => {
    const { store, deliver, day } = await scene();
    refuse('a');
    await expect(deliver()).rejects.toThrow(/^teams:a: the webhook answered 500$/);
    accept();
    await day(0, [{}], { isBackfill });
    expect([reached(), await listDebts(store)]).toEqual([['b', 'a'], []]);
  },
);

test('a target that was down hears of all that it missed in one message, which names the days', async () => {
  const { store, deliver, day } = await scene('teams:a teams:b', [failing('old')]);
  await deliver();
  refuse('a');
  await day(
    1,
    ['old', 'public', 'brief', 'deleted', 'unsure'].map((name) => failing(name)),
  );
  await day(2, [
    failing('old'),
    failing('public'),
    { resource: 'brief' },
    failing('unsure', { result: 'NOT_AVAILABLE' }),
  ]);
  accept();
  await day(3, [{ resource: 'old' }, failing('public'), failing('unsure', { result: 'NOT_AVAILABLE' })]);
  expect(heardBy('a').slice(1)).toEqual([
    'Began and fixed in that time: 1 Began and left in that time, with no pass seen: 1 Newly failing: 1 public Unconfirmed, and may still fail: 1 unsure Fixed: 1 old',
  ]);
  expect(messagesTo('a')[1]).toContain(`This digest covers the days from ${dayAt(1)} to ${dayAt(3)}.`);
  expect([heardBy('b').at(-1), await listDebts(store)]).toEqual(['Fixed: 1 old', []]);
});

test('a failure that began and was fixed unheard is news by itself', async () => {
  const { deliver, publish, day } = await scene('teams:a', [{ resource: 'brief' }]);
  await deliver();
  await publish(1, [failing('brief')]);
  await day(2, [{ resource: 'brief' }]);
  expect(heardBy('a')).toEqual(['', 'Began and fixed in that time: 1']);
});

test('a first digest that was missed is still a list of all that fails', async () => {
  const { day } = await scene('teams:a', [failing('old')]);
  await day(1, [failing('old'), failing('new')]);
  expect(heardBy('a')).toEqual(['Failing: 2 old new']);
});

test('a first digest that covers two days, and fails, is still owed whole', async () => {
  const { day } = await scene('teams:a', [failing('old')]);
  refuse('a');
  await day(1, [failing('old')]);
  accept();
  await day(2, [failing('old')]);
  expect(heardBy('a')).toEqual(['Failing: 1 old']);
});

test('a weekend that is backfilled sends nothing, is owed, and is in the next digest', async () => {
  const { store, deliver, day } = await scene('teams:a');
  await deliver();
  for (const offset of [1, 2])
    expect(await day(offset, [failing('public')], { isBackfill: true })).toBe('A backfill sends nothing');
  expect(await listDebts(store)).toHaveLength(2);
  await day(3, [failing('public')]);
  expect([heardBy('a').slice(1), await listDebts(store)]).toEqual([['Newly failing: 1 public'], []]);
});

test('a weekend that is backfilled after Monday was told, with Monday itself, is not told again', async () => {
  const { store, deliver, day } = await scene('teams:a');
  await deliver();
  await day(3, [failing('public')]);
  for (const offset of [1, 2, 3]) await day(offset, [failing('public')], { isBackfill: true });
  expect(await listDebts(store)).toEqual([]);
  expect([await day(3, [failing('public')]), await day(4, [failing('public')])]).toEqual([
    'Sent before',
    'Nothing changed',
  ]);
});

test.each([false, true])(
  'what a rerun finds on a day that was told is in the next digest, after a backfill: %s',
  async (isBackfill) => {
    const { deliver, publish, day } = await scene('teams:a');
    await deliver();
    await day(1, [failing('one')]);
    // No count differs.
    await publish(1, [failing('other')], isBackfill);
    if (isBackfill) await deliver();
    await day(2, [failing('other')]);
    expect(heardBy('a').slice(1)).toEqual([
      'Newly failing: 1 one',
      `${NO_LONGER_LISTED}: 1 Newly failing: 1 other`,
    ]);
  },
);

test.each([false, true])(
  'a failure that a rerun finds before the day last told is told once, and nothing again; by a backfill: %s',
  async (isBackfill) => {
    const { deliver, day } = await scene('teams:a');
    await deliver();
    await day(1, [{}]);
    await day(2, [{}, failing('new')]);
    await day(1, [{}, failing('db')]);
    await day(2, [{}, failing('db'), failing('new')], { isBackfill });
    await day(3, [{}, failing('db'), failing('new')]);
    expect(heardBy('a').slice(1)).toEqual(['Newly failing: 1 new', 'Newly failing: 1 db']);
  },
);

test('a fix that a rerun disproves is taken back, and one that a rerun finds is told', async () => {
  const { store, deliver, day } = await scene('teams:a', [failing('one'), failing('two')]);
  await deliver();
  await day(1, [{ resource: 'one' }, failing('two')]);
  await day(1, [failing('one'), { resource: 'two' }]);
  expect(heardBy('a').slice(1)).toEqual(['Fixed: 1 one', 'Newly failing: 1 one Fixed: 1 two']);
  expect(await keysOf(store, `_digests/${COMPANY}/told/`)).toHaveLength(1);
});

const UNSURE = { result: 'NOT_AVAILABLE' };
const SUPPRESSED = { workflow: 'SUPPRESSED' };

test.each([1, 2])('a fix that a rerun leaves in doubt from day %d is taken back', async (first) => {
  const { deliver, publish, day } = await scene('teams:a', [failing('db')]);
  await deliver();
  await day(1, [{ resource: 'db' }]);
  await day(2, [{ resource: 'db' }]);
  for (const offset of [1, 2]) await publish(offset, [failing('db', offset >= first ? UNSURE : {})], true);
  for (const offset of [3, 4]) await day(offset, [failing('db', UNSURE)]);
  expect(heardBy('a').slice(1)).toEqual(['Fixed: 1 db', 'Unconfirmed, and may still fail: 1 db']);
});

test.each([
  ['while it was unconfirmed', [2, UNSURE]],
  ['in a rerun of the day last told', [1, {}]],
] as const)('a suppression that ended unheard, %s, is told', async (_name, [offset, state]) => {
  const { deliver, publish, day } = await scene('teams:a', [failing('db')]);
  await deliver();
  await day(1, [failing('db', SUPPRESSED)]);
  await publish(offset, [failing('db', state)], true);
  await day(3, [failing('db')]);
  expect(heardBy('a').slice(1)).toEqual([
    'Suppressed, and still failing: 1 db',
    'No longer suppressed: 1 db',
  ]);
});

test('a rerun of the first day told loses no fix of the next', async () => {
  const { deliver, publish, day } = await scene('teams:a', [failing('mended')]);
  await deliver();
  await publish(0, [failing('mended'), failing('late')], true);
  await day(1, [{ resource: 'mended' }, failing('late')]);
  expect(heardBy('a').slice(1)).toEqual(['Newly failing: 1 late Fixed: 1 mended']);
});

const SPOILED = [
  ['damaged', (store: ObjectStore) => store.write(partKey('failing_resources', dayAt(1)), 'junk')],
  [
    'deleted',
    async (store: ObjectStore) => store.remove((await keysOf(store)).filter((key) => key.includes(dayAt(1)))),
  ],
] as const;

test.each(SPOILED)(
  'if the day last told is %s, what fails again is told, and what was told is not',
  async (_name, spoil) => {
    const { store, deliver, day } = await scene('teams:a', [failing('flap')]);
    await deliver();
    await day(1, [{ resource: 'flap' }, failing('new')]);
    await spoil(store);
    await day(2, [failing('flap'), failing('new')]);
    expect(heardBy('a').at(-1)).toBe('Newly failing: 1 flap');
  },
);

test.each(SPOILED)(
  'if it is %s, a failure that only it had is counted once, and not as fixed',
  async (_name, spoil) => {
    const { store, deliver, day } = await scene('teams:a', [failing('old'), failing('gone')]);
    await deliver();
    await day(1, [failing('old'), failing('gone'), failing('brief')]);
    await spoil(store);
    for (const offset of [2, 3])
      await day(offset, [failing('old'), { resource: 'gone' }, { resource: 'brief' }]);
    expect(
      messagesTo('a')
        .slice(2)
        .map((lines) => lines.filter((line) => /: \d+$/.test(line))),
    ).toEqual([[`${NO_LONGER_LISTED}: 1`, 'Fixed: 1']]);
  },
);

test.each(SPOILED)(
  'if it is %s, what it left unconfirmed is told once it is fixed or fails again, and not before',
  async (_name, spoil) => {
    const names = ['mended', 'back', 'unsure'];
    const unsure = (name: string) => failing(name, UNSURE);
    const { store, deliver, day } = await scene(
      'teams:a',
      names.map((name) => failing(name)),
    );
    await deliver();
    await day(1, names.map(unsure));
    await spoil(store);
    await day(2, [{ resource: 'mended' }, failing('back'), unsure('unsure')]);
    expect(heardBy('a').at(-1)).toBe('Reported failing again: 1 back Fixed: 1 mended');
  },
);

test('after any outages and reruns, an owner believes what the last day shows', async () => {
  const NAMES = ['one', 'two', 'three', 'four'];
  const STATES = { failing: {}, suppressed: SUPPRESSED, unsure: UNSURE, passed: { result: 'PASSED' } };
  const states = fc.tuple(...NAMES.map(() => fc.constantFrom(...Object.values(STATES))));
  const rerun = fc.option(fc.record({ back: fc.nat(2), states }), { freq: 2 });
  const story = fc.array(fc.record({ states, isDown: fc.boolean(), rerun }), { minLength: 6, maxLength: 6 });
  const findingsOf = (own: Json[]) => NAMES.map((name, index) => failing(name, own[index]));
  await fc.assert(
    fc.asyncProperty(story, states, async (steps, last) => {
      hook.received = [];
      const days: Json[][] = [NAMES.map(() => STATES.failing)];
      const { store, deliver, publish, day } = await scene('teams:a', findingsOf(days[0]!));
      await deliver();
      for (const step of steps) {
        (step.isDown ? refuse : accept)('a');
        await day(days.push(step.states) - 1, findingsOf(step.states));
        if (!step.rerun) continue;
        const first = Math.max(0, days.length - 1 - step.rerun.back);
        days[first] = step.rerun.states;
        for (let at = first; at < days.length; at++) await publish(at, findingsOf(days[at]!), true);
      }
      accept();
      await day(days.push(last) - 1, findingsOf(last));

      const lastHeard = new Map<string, string>();
      let heading = '';
      for (const line of messagesTo('a').flatMap(listsIn))
        if (NAMES.includes(line)) lastHeard.set(line, heading);
        else if (!/overdue/i.test(line)) heading = line;
      const isAnyUnlisted = heardBy('a').join().includes(NO_LONGER_LISTED);
      for (const [index, name] of NAMES.entries()) {
        const known = days.map((each) => each[index]).findLast((state) => state !== UNSURE);
        const heard = `${name}: ${lastHeard.get(name)}`;
        if (last[index] === STATES.failing)
          expect(heard).toMatch(/: (Failing|Newly|Reported failing|No longer)/);
        else if (last[index] === SUPPRESSED)
          expect(heard).toMatch(/: (Suppressed|Failing|Newly|Reported failing)/);
        else if (known && known !== STATES.passed) expect(heard).toMatch(/: Unconfirmed/);
        else if (!isAnyUnlisted) expect(heard).toMatch(/: (Fixed|Unconfirmed)/);
      }
      expect(await listDebts(store)).toEqual([]);
    }),
    { seed: 1, numRuns: 4, endOnFailure: true },
  );
});

test('a day that cannot be compared with the one last told still names what is new', async () => {
  const { store, run, deliver } = await scene('teams:a', [failing('old'), failing('mended')]);
  await deliver();
  Object.assign(run, { id: 'wider', date: dayAt(1) });
  await publishDay(store, run.date, [failing('old'), failing('new'), { resource: 'mended' }], {
    windowDays: 3,
    debtor: { ...run, deliveries: ['digest'] },
  });
  await deliver();
  expect(heardBy('a').at(-1)).toBe('Failing: 2 old new Newly failing: 1 new');
  expect(messagesTo('a').at(-1)!.join()).not.toContain(NO_LONGER_LISTED);
});

test('a target that is renamed hears nothing again, and misses nothing', async () => {
  const { store, deliver, day } = await scene('teams:a');
  await deliver();
  await day(0, [{}], { to: 'teams:same-as-a' });
  await publishDay(store, dayAt(1), [failing('unsent')]);
  await day(2, [failing('unsent')]);
  expect(heardBy('a')).toEqual(['', 'Newly failing: 1 unsent']);
});

test('webhooks that never answer keep one on the same host waiting for a run, and no longer', async () => {
  const scenes = [];
  for (const name of ['dead', 'dead', 'dead', 'a']) scenes.push(await scene(`teams:${name}`));
  const { fetch } = globalThis;
  const timeOut = Object.assign(new Error('slow'), { name: 'TimeoutError' });
  const spy = jest
    .spyOn(globalThis, 'fetch')
    .mockImplementation((url, init) =>
      String(url).endsWith('dead') ? Promise.reject(timeOut) : fetch(url, init),
    );
  const details = [];
  for (const silences of [silencesInMemory(), silencesInMemory()])
    for (const { day } of scenes) details.push(await day(0, [{}], { silences }));
  spy.mockRestore();
  expect([details[3], details[7]]).toEqual([expect.stringContaining('not tried'), 'teams:a']);
});

test('a company that is skipped is told what it is owed', async () => {
  const { run, deliver } = await scene('teams:a');
  Object.assign(run, { id: 'skipping', date: dayAt(1) });
  const outcome = skipped(COMPANY, 'No data in window');
  expect([await deliver({ outcome }), await deliver({ outcome })]).toEqual([
    { status: 'delivered', detail: 'teams:a' },
    undefined,
  ]);
});

test.each([skipped(COMPANY, 'No data in window'), failed(COMPANY, 'No engine')])(
  "an owed day with another company's account is held back until there is one without: $status",
  async (outcome) => {
    const theirs = failing('secret', { account: '255555555555' });
    const { store, run, deliver } = await scene('teams:a', [theirs]);
    const accounts = () =>
      readAccountsFile(memoryFile('company_id,account_id\nbbbbbbbbbbb2,255555555555', 'a.csv'));
    Object.assign(run, { id: 'with-file', date: dayAt(1) });
    // The second run has forgotten the file.
    for (const options of [{ outcome, accounts }, { outcome }])
      await expect(deliver(options)).rejects.toThrow(
        `Held back, since ${DATE} has 255555555555, which the accounts file gives to another company`,
      );
    expect([hook.attempts, (await listDebts(store)).length]).toEqual([0, 1]);

    Object.assign(run, { id: 'with-own', date: dayAt(2) });
    await publishDay(store, run.date, [theirs, failing('own')], {
      accounts: accountsOf(await accounts(), COMPANY),
      debtor: { ...run, deliveries: ['digest'] },
    });
    await deliver({ accounts });
    expect([heardBy('a'), await listDebts(store)]).toEqual([['Failing: 1 own'], []]);
  },
);

test('a digest that was held back by a wrong row goes once the file is corrected', async () => {
  const { deliver, day } = await scene('teams:a');
  const ownedBy = (owner: string) => () =>
    readAccountsFile(memoryFile(`company_id,account_id\n${owner},${ACCOUNT}`, 'a.csv'));
  await expect(deliver({ accounts: ownedBy('bbbbbbbbbbb2') })).rejects.toThrow('Held back');
  await deliver({ accounts: ownedBy(COMPANY) });
  await day(1, [failing('new')]);
  expect(heardBy('a')).toEqual(['', 'Newly failing: 1 new']);
});

test('a new target hears of one day, and one that replaces a broken name of all that is owed', async () => {
  const { deliver, day } = await scene('teams:a');
  await deliver();
  await day(1, [failing('one')]);
  await day(2, [failing('one'), failing('two')], { to: 'teams:a teams:b' });
  refuse('typo');
  const all = ['one', 'two', 'three'].map((name) => failing(name));
  await day(3, all, { to: 'teams:a teams:typo' });
  await day(4, all, { to: 'teams:a teams:b' });
  expect(heardBy('b')).toEqual(['Newly failing: 1 two', 'Newly failing: 1 three']);
});

test('a target that replaces another after a backfill hears of the days that were owed', async () => {
  const { store, deliver, day } = await scene('teams:a');
  await deliver();
  await day(1, [failing('public')], { isBackfill: true });
  await day(2, [failing('public')], { isBackfill: true, to: 'teams:b' });
  await day(3, [failing('public')], { to: 'teams:b' });
  expect([heardBy('b'), await listDebts(store)]).toEqual([['Newly failing: 1 public'], []]);
});

test('a backfill into new results owes nothing', async () => {
  const { store, day } = await scene('teams:a', null);
  for (const offset of [0, 1]) await day(offset, [failing(`r${offset}`)], { isBackfill: true });
  expect([hook.attempts, await listDebts(store)]).toEqual([0, []]);
});

test('one webhook under two names gets one message, also when the second name comes later', async () => {
  const { deliver, day } = await scene('teams:a teams:same-as-a teams:b');
  expect(await deliver()).toMatchObject({ detail: 'teams:a, teams:same-as-a, teams:b' });
  expect(await day(0, [{}], { to: 'teams:same-as-b teams:b' })).toBe('Sent before');
  expect(reached()).toEqual(['a', 'b']);
});

test.each([
  ['were never kept', (store: ObjectStore, key: string) => store.remove([key])],
  ['are damaged', (store: ObjectStore, key: string) => store.write(key, '{"vers')],
])('where the marks %s, the records of what was sent tell who has heard what', async (_name, lose) => {
  const { store, deliver, day } = await scene();
  await deliver();
  refuse('a');
  await day(1, [failing('one')]);
  accept();
  await store.remove(await keysOf(store, '_debts/'));
  await lose(store, `_digests/${COMPANY}/told.json`);
  await day(2, [failing('one'), failing('two')]);
  await lose(store, `_digests/${COMPANY}/told.json`);
  expect(await day(2, [failing('one'), failing('two')])).toBe('Sent before');
  expect([heardBy('a').slice(1), heardBy('b').slice(1)]).toEqual([
    ['Newly failing: 2 one two'],
    ['Newly failing: 1 one', 'Newly failing: 1 two'],
  ]);
});

test('a day in the future that was run by mistake and deleted does not end the digests', async () => {
  const { store, deliver, day } = await scene('teams:a');
  await deliver();
  await day(365, [{}]);
  await store.remove(
    (await keysOf(store)).filter((key) => key.includes(dayAt(365)) && !key.startsWith('_digests')),
  );
  await day(1, [failing('one')]);
  expect(heardBy('a').at(-1)).toBe('Newly failing: 1 one');
});

test('a backfill that changes a day does not tell those who have heard of it', async () => {
  const { deliver, day } = await scene();
  refuse('a');
  await expect(deliver()).rejects.toThrow('500');
  accept();
  await day(0, [{ result: 'FAILED' }], { isBackfill: true });
  expect(reached()).toEqual(['b', 'a']);
});

test('one that could not be sent for want of the companies file is owed too', async () => {
  const { deliver, day } = await scene('teams:a');
  await expect(deliver({ companies: () => Promise.reject(new Error('denied')) })).rejects.toThrow('denied');
  await day(0, [{}], { isBackfill: true });
  expect(reached()).toEqual(['a']);
});

test('nothing is sent by a backfill, of a day that a later one has followed, or when nothing changed', async () => {
  const backfill = await scene('teams:a', null);
  const followed = await scene('teams:a', null);
  const same = await scene('teams:a', null);
  await publishDay(followed.store, dayAt(1), [{}]);
  await publishDay(same.store, dayAt(-1), [{}]);
  const details = [
    await backfill.day(0, [{}], { isBackfill: true }),
    await followed.day(0, [{}]),
    await same.day(0, [{}]),
  ];
  expect([details, hook.attempts]).toEqual([
    ['A backfill sends nothing', 'A backfill sends nothing', 'Nothing changed'],
    0,
  ]);
});

test('a bad row fails it', async () => {
  await expect((await scene('email:a')).deliver()).rejects.toThrow('c.csv, row 2: notify');
});

test('a rate limit is waited out, unless that would take too long', async () => {
  const { deliver } = await scene('slack:a');
  hook.answer = () => [429, { 'retry-after': '3600' }];
  await expect(deliver()).rejects.toThrow('answered 429');
  hook.answer = () => (hook.attempts < 3 ? [429, { 'retry-after': '0.01' }] : undefined);
  await deliver();
  expect([hook.attempts, reached()]).toEqual([3, ['a']]);
});

test('a busy webhook is tried for as long as there is time, however often that is', async () => {
  const { deliver } = await scene('teams:a');
  hook.answer = () => [429, { 'retry-after': hook.attempts < 10 ? '0.01' : '3600' }];
  await expect(deliver()).rejects.toThrow('answered 429 after 10 tries');
});

test('a redirect is not followed', async () => {
  hook.answer = (path) => (path === 'elsewhere' ? undefined : [307, { location: hook.url('elsewhere') }]);
  await expect((await scene('teams:a')).deliver()).rejects.toThrow('redirects are not followed');
  expect(hook.attempts).toBe(1);
});

test.each([
  ['plain HTTP', () => 'http://hooks.invalid/hunter2', 'must hold an https:// URL'],
  ['a password', () => hook.url('a').replace('//', '//me:hunter2@'), 'must hold an https:// URL'],
  ['no URL', () => 'hunter2', 'must hold an https:// URL'],
  ['TLS to a server without it', () => hook.url('hunter2').replace('http:', 'https:'), 'did not answer'],
])('%s is an error that does not show the secret', async (_name, secret, message) => {
  const error = await (
    await scene('teams:a')
  )
    .deliver({ secretOf: async () => secret() })
    .catch((thrown) => thrown);
  expect([error.message, inspect(error).includes('hunter2'), hook.attempts]).toEqual([
    expect.stringContaining(message),
    false,
    0,
  ]);
});

test('a secret may be JSON with the URL as its one value', async () => {
  await (
    await scene('teams:a')
  ).deliver({ secretOf: async () => JSON.stringify({ url: hook.url('json/a') }) });
  expect(reached()).toEqual(['a']);
});

test('a damaged record of what was sent stops the digest, and says what to do', async () => {
  const { store, deliver } = await scene();
  await store.write(`_digests/${COMPANY}/${DATE}.json`, '{"vers');
  await expect(deliver()).rejects.toThrow("Delete it to send that day's digest again");
  expect(hook.attempts).toBe(0);
});

const ENDING = 'Accepted risks that end soon: 1 www';
const ENDED = 'No longer accepted, and still failing: 1 www';

test('an accepted risk is warned of once and named when it ends, whichever days a target misses', async () => {
  const { day } = await scene('teams:a teams:b', null);
  const exceptions = await accepting(['IAM.1', '', 'www', 20]);
  const given = [failing('www', { severity: 'CRITICAL' }), {}];
  for (const offset of [0, 5, 6, 6, 7, 20, 21, 21, 22]) {
    if ([6, 21].includes(offset)) refuse('b');
    await day(offset, given, { exceptions });
    accept();
  }
  for (const name of ['a', 'b'])
    expect(heardBy(name)).toEqual(['', ENDING, `${ENDED} Became overdue: 1 www`]);
  expect(['a', 'b'].map((name) => messagesTo(name).map(([subject]) => subject.slice(-10)))).toEqual([
    [0, 6, 21].map(dayAt),
    [0, 7, 22].map(dayAt),
  ]);
});

test('a risk that covered nothing 14 days before its end is warned of once it does', async () => {
  const { day } = await scene('teams:a', null);
  const exceptions = await accepting(['IAM.1', '', 'www', 20]);
  for (const offset of [5, 6, 7, 8])
    await day(offset, [offset < 7 ? { resource: 'www' } : failing('www'), {}], { exceptions });
  expect(heardBy('a')).toEqual(['', ENDING]);
});

test('a rerun with an edited exceptions file tells only of what that changes', async () => {
  const { day } = await scene('teams:a', null);
  const given = [failing('www'), {}];
  await day(-1, given);
  await day(0, given, { exceptions: await accepting(['IAM.1', '', 'www', 10]) });
  await day(0, given, { exceptions: await accepting(['IAM.1', '', 'www', 10], ['S3.1', '', '', 99]) });
  await day(1, given, { exceptions: await accepting(['iam.1', '', 'www', 10]) });
  await day(1, given, { exceptions: await accepting() });
  await day(2, given, { exceptions: await accepting(['IAM.1', '', 'www', 12]) });
  await day(3, [{ resource: 'www' }, {}], { exceptions: await accepting(['IAM.1', '', 'www', 12]) });
  expect(heardBy('a')).toEqual(['Failing: 1 www', ENDING, ENDED, ENDING, 'Fixed: 1 www']);
});
