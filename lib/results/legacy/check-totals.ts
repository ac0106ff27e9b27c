import { Readable } from 'node:stream';
import { finished } from 'node:stream/promises';
import { isDeepStrictEqual } from 'node:util';
import { waitForAll } from '../../concurrency.js';
import { InputError } from '../../errors.js';
import { CompanySummary } from '../../scoring/company-summary.js';
import type { ControlRow } from '../../scoring/control-row.js';
import { RULE_SETS, type RuleSet } from '../../scoring/rules.js';
import { ScoreCounter, sumOf, type Tally } from '../../scoring/tally.js';
import type { ObjectStore } from '../../storage/object-store.js';
import type { ListedDay } from '../days/list.js';
import { type PublishedDay, type PublishedTable, withDay } from '../days/parts.js';
import {
  assertUntouched,
  partText,
  readCompanySummary,
  readControlBatches,
  readTable,
  tallyIn,
} from '../days/read.js';
import { recordKey } from '../days/record.js';
import { dayFolder } from '../layout.js';
import type { OutputTable } from '../tables.js';

/** Opens a day and checks every file of it. Throws an `InputError` that names the first damage. */
export function openSoundDay(store: ObjectStore, listed: ListedDay): Promise<PublishedDay> {
  return withDay(store, listed, async (day) => {
    await checkWholeDay(store, day);
    return day;
  });
}

export function checkWholeDay(store: ObjectStore, day: PublishedDay): Promise<void> {
  return day.record.parts ? checkHashes(store, day, [...day.tables]) : checkTotals(store, day);
}

/** Checks one table alone. Control rows without a hash are too many to parse for that, and say little by themselves. */
export async function checkTable(store: ObjectStore, day: PublishedDay, table: OutputTable): Promise<void> {
  if (day.record.parts)
    await checkHashes(
      store,
      day,
      [...day.tables].filter(([name]) => name === table),
    );
  else if (table === 'company_summary') await readCompanySummary(store, day);
  else if (table !== 'control_status') await talliesOf(store, day, table);
}

async function checkHashes(
  store: ObjectStore,
  day: PublishedDay,
  tables: readonly [OutputTable, PublishedTable][],
): Promise<void> {
  const checks = tables.map(async ([table, published]) => {
    try {
      for (const part of published.parts) await finished(Readable.from(partText(store, part)).resume());
    } catch (error) {
      await assertUntouched(store, published, store.url(dayFolder(table, day)));
      throw error;
    }
  });
  await waitForAll(checks);
}

/** With no hashes to go by, the tables have to agree with one another. A lost, doubled or edited row breaks that. */
async function checkTotals(store: ObjectStore, day: PublishedDay): Promise<void> {
  const rules = RULE_SETS[day.record.rules];
  const accounts = await talliesOf(store, day, 'account_compliance_summary');
  const compare = (table: OutputTable, others: ReadonlyMap<string, Tally>, areTotalsAlike: boolean): void => {
    const differing = [...accounts.keys(), ...others.keys()].find((account) => {
      const [own, other] = [accounts.get(account), others.get(account)];
      return !own || !other || (areTotalsAlike && (own.total !== other.total || own.passed !== other.passed));
    });
    if (differing === undefined) return;
    throw new InputError(
      `${store.url(dayFolder(table, day))} and account_compliance_summary disagree about the account ${differing}, under the ${day.record.rules} rules`,
    );
  };
  if (day.tables.has('standards_summary')) {
    compare(
      'standards_summary',
      await talliesOf(store, day, 'standards_summary'),
      rules.overallTotal === 'controlRows',
    );
  }
  if (!day.tables.has('control_status')) return;
  const counted = await countedAgain(store, day, rules);
  compare('control_status', counted.accounts, true);
  if (
    day.tables.has('company_summary') &&
    !isDeepStrictEqual(await readCompanySummary(store, day), counted.company.rows())
  ) {
    throw new InputError(
      `${store.url(recordKey(day))} is missing, and company_summary is not what the classic rules give`,
    );
  }
}

/** Each account's rows, summed. */
async function talliesOf(
  store: ObjectStore,
  day: PublishedDay,
  table: OutputTable,
): Promise<Map<string, Tally>> {
  const [tallies, seen] = [new Map<string, Tally>(), new Set<string>()];
  for await (const records of readTable(store, day, table)) {
    for (const record of records) {
      const { account_id: account = '', region_id: region = '' } = record;
      const place = `${account} ${region}`.trim();
      if (seen.has(place))
        throw new InputError(`${store.url(dayFolder(table, day))} has two rows for ${place}`);
      seen.add(place);
      tallies.set(account, sumOf([tallies.get(account) ?? { total: 0, passed: 0 }, tallyIn(record)]));
    }
  }
  return tallies;
}

async function countedAgain(
  store: ObjectStore,
  day: PublishedDay,
  rules: RuleSet,
): Promise<{ accounts: Map<string, Tally>; company: CompanySummary }> {
  const [accounts, company] = [new Map<string, ScoreCounter>(), new CompanySummary(rules)];
  const isRepeat = repeatTest();
  for await (const rows of readControlBatches(store, day)) {
    company.add(rows);
    for (const row of rows) {
      if (isRepeat(row))
        throw new InputError(
          `${store.url(dayFolder('control_status', day))} has rows of ${row.account_id} twice`,
        );
      const counter = accounts.get(row.account_id) ?? new ScoreCounter(rules, rules.overallTotal);
      accounts.set(row.account_id, counter);
      counter.add(row);
    }
  }
  return { accounts, company };
}

/** An account's rows are together, so only the current account's need to be remembered. */
function repeatTest(): (row: ControlRow) => boolean {
  const [accounts, rows] = [new Set<string>(), new Set<string>()];
  let current: string | undefined;
  return ({ account_id, region_id, standard_id, control_id }) => {
    if (account_id !== current) {
      if (accounts.has(account_id)) return true;
      accounts.add((current = account_id));
      rows.clear();
    }
    return rows.size === rows.add(`${region_id}\0${standard_id}\0${control_id}`).size;
  };
}
