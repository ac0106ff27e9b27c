import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { accountsOf, readAccountsFile } from '../../../lib/companies/accounts-file.js';
import { pageUrlOf } from '../../../lib/delivery/digest/page-url.js';
import { listDebts } from '../../../lib/results/debts.js';
import type { Json } from '../../support/aws/synth.js';
import { cli, cliJson } from '../../support/cli.js';
import { keysOf, memoryFile } from '../../support/files.js';
import { COMPANY } from '../../support/findings.js';
import { dayAt, failing } from '../../support/published.js';
import { accept, heardBy, hook, messagesTo, reached, refuse, scene } from './scene.js';

const PAY = '111111111111';
const SHOP = '222222222222';
const LAB = '333333333333';

/** The options of a run with an accounts file. A row is an account, its team, its targets and its closing day. */
async function withAccounts(...rows: string[]) {
  const text = ['company_id,account_id,team,notify,closed_on', ...rows.map((row) => `${COMPANY},${row}`)];
  const list = await readAccountsFile(memoryFile(text.join('\n'), 'a.csv'));
  return { accounts: async () => list, scoring: { accounts: accountsOf(list, COMPANY) } };
}
const TEAMS = await withAccounts(
  `${PAY},Payments,teams:pay`,
  `${SHOP},Shop,teams:shop`,
  `${LAB},shop,teams:shop`,
);
const passing = [PAY, SHOP, LAB].map((account) => ({ account }));
const failingIn = (account: string, name: string) => failing(name, { account, control: 'S3.1' });
const FOUND = [...passing, failingIn(PAY, 'ledger'), failingIn(SHOP, 'cart'), failingIn(LAB, 'toy')];

test("a target gets one digest, with the score and the news of its own accounts, and nothing of another's", async () => {
  const { store, day } = await scene('teams:all', null);
  await day(0, passing, TEAMS);
  hook.received = [];
  expect(await day(1, FOUND, TEAMS)).toBe('teams:all, teams:pay, teams:shop');
  expect(['all', 'pay', 'shop'].map(heardBy)).toEqual([
    ['Newly failing: 3 ledger cart toy'],
    ['Newly failing: 1 ledger'],
    ['Newly failing: 2 cart toy'],
  ]);
  expect(messagesTo('shop')[0].slice(0, 3)).toEqual([
    `${COMPANY} / Shop: 50.0% (−50.00 points) ${dayAt(1)}`,
    `This digest is only of these accounts: ${SHOP}, ${LAB}`,
    'Score 50.0%: 2 of 4 controls pass',
  ]);
  expect(messagesTo('pay').join()).not.toMatch(new RegExp(`${SHOP}|${LAB}`));

  const digest = ['digest', '--from', store.root, '--company', COMPANY, '--team'];
  expect(await cliJson(...digest, 'SHOP')).toMatchObject({
    scope: { team: 'Shop' },
    newly_failing: { count: 2 },
  });
  expect((await cli(...digest, 'shoq')).stderr).toContain('it has Payments, Shop');

  expect(await day(1, FOUND, TEAMS)).toBe('Sent before');
  expect(await day(2, [...FOUND, failingIn(LAB, 'kite')], TEAMS)).toBe('teams:all, teams:shop');
  expect(await keysOf(store, `_digests/${COMPANY}/told/`)).toHaveLength(1);
});

test("a webhook with several names gets one digest of all their accounts, or the company's if that names it", async () => {
  const { day } = await scene('teams:all', null);
  const file = await withAccounts(
    `${PAY},,teams:x teams:same-as-all`,
    `${SHOP},,teams:same-as-x`,
    `${LAB},,`,
  );
  await day(0, [failingIn(PAY, 'ledger'), failingIn(SHOP, 'cart'), failingIn(LAB, 'toy')], file);
  expect(reached()).toEqual(['all', 'x']);
  expect([heardBy('all'), heardBy('x')]).toEqual([
    ['Failing: 3 ledger cart toy'],
    ['Failing: 2 ledger cart'],
  ]);
});

const withLab = (row: string) => withAccounts(`${PAY},Payments,teams:pay`, `${SHOP},Shop,teams:shop`, row);

test.each([
  ['is bad', `${LAB},Shop,teams:shop,03/04/2026`, `Bad rows of the accounts file (${LAB})`],
  ['has a rounded id', '3.3E+11,Shop,teams:shop', 'Bad rows of the accounts file (row 4)'],
  ['has a URL for a name', `${LAB},Shop,https://hunter2`, "are in no team's digest until they are mended"],
  ['names a target that is not there', `${LAB},Shop,teams:shoq`, 'teams:shoq: '],
  ['names nobody', `${LAB},Shop,`, 'teams:pay, teams:shop'],
])("if an account's row %s for a day, its target catches up on that account", async (_name, row, said) => {
  for (const mendedOn of [1, 2]) {
    hook.received = [];
    const { store, day } = await scene('', null);
    await day(0, [...passing, failingIn(LAB, 'kite')], TEAMS);
    refuse('shoq');
    const found = [...FOUND, { account: LAB, control: 'S3.1', resource: 'kite' }];
    expect(await day(1, found, await withLab(row))).toContain(said);
    for (const offset of [mendedOn, 3]) await day(offset, found, TEAMS);
    expect([heardBy('pay').slice(1), heardBy('shop').slice(1), await listDebts(store)]).toEqual([
      ['Newly failing: 1 ledger'],
      ['Newly failing: 1 cart', 'Newly failing: 1 toy Fixed: 1 kite'],
      [],
    ]);
  }
});

test.each([
  ['stayed', SHOP],
  ['was away', LAB],
])(
  'a fix that late findings undo is taken back for an account that %s, though the accounts changed',
  async (_name, account) => {
    const { day } = await scene('', null);
    const db = failingIn(account, 'db');
    await day(0, [...passing, db], TEAMS);
    await day(1, [...passing, { ...db, result: 'PASSED' }], TEAMS);
    await day(1, [...passing, db], await withLab(`${LAB},Shop,`));
    await day(2, [...passing, db], TEAMS);
    expect(heardBy('shop')).toEqual(['Failing: 1 db', 'Fixed: 1 db', 'Newly failing: 1 db']);
  },
);

test('a target that moves between the two files misses no account', async () => {
  const { day } = await scene('', null);
  const asCompany = { ...(await withAccounts(`${PAY},Payments,`)), to: 'teams:shop' };
  await day(0, passing, asCompany);
  await day(1, FOUND, await withLab(`${LAB},Shop,`));
  for (const offset of [2, 3]) await day(offset, FOUND, asCompany);
  await day(4, [...FOUND, failingIn(LAB, 'kite')], asCompany);
  expect(heardBy('shop').slice(1)).toEqual([
    'Newly failing: 1 cart',
    'Newly failing: 2 ledger toy',
    'Newly failing: 1 kite',
  ]);
  expect(messagesTo('shop').at(-1)!.join()).not.toContain('only of these');
});

test("another team's account that joins or goes silent is no news to a team", async () => {
  const { day } = await scene('', null);
  const file = await withAccounts(`${PAY},Payments,teams:pay`);
  await day(0, [{ account: PAY }, { account: SHOP }], file);
  expect(await day(1, [{ account: PAY }, { account: LAB }], file)).toBe('Nothing changed');
});

test('a catch-up that does not arrive stays owed', async () => {
  const { store, day } = await scene('', null);
  await day(0, passing, TEAMS);
  await day(1, FOUND, await withLab(`${LAB},Shop,`));
  refuse('shop');
  await day(2, FOUND, TEAMS);
  expect(await listDebts(store)).toHaveLength(1);
  accept();
  await day(3, FOUND, TEAMS);
  expect(heardBy('shop').slice(1)).toEqual(['Newly failing: 1 cart', 'Newly failing: 1 toy']);
});

test('an account that moves is in the one digest of its new team, with what its old team was still owed', async () => {
  const moved = await withLab(`${LAB},Payments,teams:pay`);
  const calm = await scene('', null);
  await calm.day(0, passing, TEAMS);
  await calm.day(1, FOUND, moved);
  expect(heardBy('pay').slice(1)).toEqual(['Newly failing: 2 ledger toy']);

  const { day } = await scene('', null);
  await day(0, passing, TEAMS);
  refuse('shop');
  await day(1, FOUND, TEAMS);
  accept();
  hook.received = [];
  await day(2, FOUND, moved);
  expect([heardBy('pay'), heardBy('shop')]).toEqual([['Newly failing: 1 toy'], ['Newly failing: 1 cart']]);
});

test("a webhook catches up on the accounts of a name whose secret was missing, and hears the others' once", async () => {
  const { day } = await scene('', null);
  const file = await withLab(`${LAB},Shop,teams:same-as-shop`);
  const secretOf = async (name: string) => hook.url(`aliases/${name.replace('same-as-', '')}`);
  await day(0, passing, { ...file, secretOf });
  await day(1, FOUND, {
    ...file,
    secretOf: (name: string) => (name.includes('-') ? Promise.reject(new Error('unset')) : secretOf(name)),
  });
  await day(2, FOUND, { ...file, secretOf });
  expect(heardBy('shop').slice(1)).toEqual(['Newly failing: 1 cart', 'Newly failing: 1 toy']);
});

test.each(['teams:all', ''])(
  'a run without the accounts file leaves the teams owed (%s)',
  async (company) => {
    const { store, day } = await scene(company, null);
    await day(0, passing, TEAMS);
    expect(await day(1, FOUND)).toContain('Still owed to teams:pay, teams:shop');
    expect((await cli('status', '--from', store.root)).stdout).toMatch(/owed to teams:pay.*--accounts/s);
    await day(2, FOUND, TEAMS);
    expect([heardBy('pay').slice(1), await listDebts(store)]).toEqual([['Newly failing: 1 ledger'], []]);
  },
);

test('status names a team that is owed its first digest', async () => {
  const { store, day } = await scene('', null);
  refuse('shop');
  await day(0, passing, TEAMS);
  const { stdout } = await cli('status', '--from', store.root, '--format', 'json');
  const owed = JSON.parse(stdout).companies[0].problems.filter(({ kind }: Json) => kind === 'owed');
  expect(owed).toMatchObject([{ owed: 'digest', to: 'teams:shop' }]);
});

test.each([
  [{ accounts: [PAY, SHOP], team: '決済 & Co' }, '#team=%E6%B1%BA%E6%B8%88+%26+Co'],
  [{ accounts: [PAY], team: null }, `#account=${PAY}`],
  [{ accounts: [PAY, SHOP], team: null }, ''],
])('the link for %j ends in "%s"', (scope, fragment) => {
  expect(pageUrlOf('https://a.example/{company_id}/', 'c', scope)).toBe(`https://a.example/c/${fragment}`);
});

test.each(['classic', 'aws'])(
  'under %s, after any outages and reruns, a team hears what a company of just its accounts would',
  async (rules) => {
    const state = fc.constantFrom(
      {},
      { workflow: 'SUPPRESSED' },
      { result: 'WARNING' },
      { result: 'PASSED' },
    );
    const findings = fc
      .array(state, { minLength: 6, maxLength: 6 })
      .map((states) =>
        states.map((each, n) => ({ ...failingIn([PAY, SHOP, LAB][n % 3], `r${n}`), ...each })),
      );
    const step = fc.record({ findings, isDown: fc.boolean(), rerun: fc.option(findings, { freq: 2 }) });
    await fc.assert(
      fc.asyncProperty(fc.array(step, { minLength: 4, maxLength: 4 }), async (steps) => {
        hook.received = [];
        const team = await scene('', null);
        const alone = await scene('teams:alone-shop', null);
        for (const [offset, { findings: first, isDown, rerun }] of steps.entries())
          for (const found of rerun ? [first, rerun] : [first]) {
            (isDown && offset < 3 ? refuse : accept)('shop');
            await team.day(offset, [...passing, ...found], {
              ...TEAMS,
              scoring: { ...TEAMS.scoring, rules },
            });
            const own = [...passing, ...found].filter(({ account }) => account !== PAY);
            await alone.day(offset, own, { scoring: { rules } });
          }
        expect(messagesTo('shop').map((lines) => lines.slice(2))).toEqual(
          messagesTo('alone-shop').map((lines) => lines.slice(1)),
        );
        expect(messagesTo('shop')).not.toEqual([]);
      }),
      { numRuns: 2 },
    );
  },
);
