import { Readable } from 'node:stream';
import { finished } from 'node:stream/promises';
import { InputError } from '../../errors.js';
import { RULE_SETS, type RuleSet } from '../../scoring/rules.js';
import { Counter, sumOf, type Tally } from '../../scoring/tally.js';
import type { ObjectStore } from '../../storage/object-store.js';
import { dayFolder } from '../layout.js';
import type { OutputTable } from '../tables.js';
import type { ListedDay } from './list.js';
import { type PublishedDay, type PublishedTable, withDay } from './open.js';
import { assertUntouched, partText, readControlBatches, readTable, tallyIn } from './read.js';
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
  else if (table !== 'control_status') await talliesOf(store, day, table);
}

async function checkHashes(
  store: ObjectStore,
  day: PublishedDay,
  tables: readonly [OutputTable, PublishedTable][],
): Promise<void> {
  for (const [table, published] of tables) {
    try {
      for (const part of published.parts) await finished(Readable.from(partText(store, part)).resume());
    } catch (error) {
      await assertUntouched(store, published, store.url(dayFolder(table, day)));
      throw error;
    }
  }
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
  if (day.tables.has('control_status'))
    compare('control_status', await countedAgain(store, day, rules), true);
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
): Promise<Map<string, Tally>> {
  const counters = new Map<string, Counter>();
  for await (const rows of readControlBatches(store, day)) {
    for (const row of rows) {
      const counter = counters.get(row.account_id) ?? new Counter(rules, rules.overallTotal);
      counters.set(row.account_id, counter);
      counter.add(row);
    }
  }
  return counters;
}
