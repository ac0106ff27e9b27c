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

test("a target gets one digest, with the score and the news of its own accounts, and nothing of another's", async () => {
  const { store, day } = await scene('teams:all', null);
  await day(0, passing, TEAMS);
  hook.received = [];
  const found = [...passing, failingIn(PAY, 'ledger'), failingIn(SHOP, 'cart'), failingIn(LAB, 'toy')];
  expect(await day(1, found, TEAMS)).toBe('teams:all, teams:pay, teams:shop');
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

  expect(await day(1, found, TEAMS)).toBe('Sent before');
  expect(await day(2, [...found, failingIn(LAB, 'kite')], TEAMS)).toBe('teams:all, teams:shop');
  expect(await keysOf(store, `_digests/${COMPANY}/told/`)).toHaveLength(3);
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

test.each([
  ['its row is bad', [`${SHOP},Shop,teams:shop,03/04/2026`, `${LAB},Shop,teams:shop`], SHOP],
  ['its account id is rounded', ['2.2E+11,Shop,teams:shop', `${LAB},Shop,teams:shop`], 'row 3'],
  [
    'its URL stands for its name',
    [`${SHOP},Shop,https://hunter2`, `${LAB},Shop,https://hunter2`],
    `${SHOP}, ${LAB}`,
  ],
])('while %s, a team is owed its digest and the others are told', async (_name, rows, named) => {
  const { store, day } = await scene('', null);
  await day(0, passing, TEAMS);
  const found = [...passing, failingIn(PAY, 'ledger'), failingIn(SHOP, 'cart'), failingIn(LAB, 'toy')];
  expect(await day(1, found, await withAccounts(`${PAY},Payments,teams:pay`, ...rows))).toBe(
    `The accounts file has a bad row for ${named}, so whoever that row names is told once it is mended`,
  );
  expect([heardBy('pay').at(-1), heardBy('shop').length]).toEqual(['Newly failing: 1 ledger', 1]);
  expect(await listDebts(store)).toHaveLength(1);
  await day(2, found, TEAMS);
  expect([heardBy('shop').at(-1), await listDebts(store)]).toEqual(['Newly failing: 2 cart toy', []]);
});

test('a team catches up on a run that had no accounts file', async () => {
  const { day } = await scene('teams:all', null);
  await day(0, passing, TEAMS);
  await day(1, [...passing, failingIn(PAY, 'ledger')]);
  await day(2, [...passing, failingIn(PAY, 'ledger')], TEAMS);
  expect(heardBy('pay').slice(1)).toEqual(['Newly failing: 1 ledger']);
});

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
