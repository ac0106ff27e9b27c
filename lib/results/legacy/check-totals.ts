import { isDeepStrictEqual } from 'node:util';
import { CompanySummary } from '../../scoring/company-summary.js';
import type { ControlRow } from '../../scoring/control-row.js';
import { RULE_SETS, type RuleSet } from '../../scoring/rules.js';
import { ScoreCounter, sumOf, type Tally } from '../../scoring/tally.js';
import { DamagedDayError } from '../days/damage.js';
import type { PublishedDay } from '../days/published-day.js';
import { readTable, tallyIn } from '../days/read.js';
import { recordKey } from '../days/record.js';
import type { StoredTable } from '../tables.js';

/** With no hashes to go by, the tables have to agree with one another. A lost, doubled or edited row breaks that. */
export async function checkTotals(day: PublishedDay): Promise<void> {
  const rules = RULE_SETS[day.rules];
  const accounts = await talliesOf(day, 'account_compliance_summary');
  const compare = (table: StoredTable, others: ReadonlyMap<string, Tally>, areTotalsAlike: boolean): void => {
    const differing = [...accounts.keys(), ...others.keys()].find((account) => {
      const own = accounts.get(account);
      const other = others.get(account);
      return !own || !other || (areTotalsAlike && (own.total !== other.total || own.passed !== other.passed));
    });
    if (differing === undefined) return;
    throw new DamagedDayError(
      day,
      `${day.url(table)} and account_compliance_summary disagree about the account ${differing}, under the ${day.rules} rules`,
    );
  };
  if (day.tables.has('standards_summary')) {
    compare(
      'standards_summary',
      await talliesOf(day, 'standards_summary'),
      rules.overallTotal === 'controlRows',
    );
  }
  if (!day.tables.has('control_status')) return;
  const counted = await countedAgain(day, rules);
  compare('control_status', counted.accounts, true);
  if (
    day.tables.has('company_summary') &&
    !isDeepStrictEqual(await day.readCompanySummary(), counted.company.rows())
  ) {
    throw new DamagedDayError(
      day,
      `${day.store.url(recordKey(day))} is missing, and company_summary is not what the classic rules give`,
    );
  }
}

/** Each account's rows, summed. */
export async function talliesOf(day: PublishedDay, table: StoredTable): Promise<Map<string, Tally>> {
  const tallies = new Map<string, Tally>();
  const seen = new Set<string>();
  for await (const records of readTable(day, table)) {
    for (const record of records) {
      const { account_id: account = '', region_id: region = '' } = record;
      const place = `${account} ${region}`.trim();
      if (seen.has(place)) throw new DamagedDayError(day, `${day.url(table)} has two rows for ${place}`);
      seen.add(place);
      tallies.set(account, sumOf([tallies.get(account) ?? { total: 0, passed: 0 }, tallyIn(record)]));
    }
  }
  return tallies;
}

async function countedAgain(
  day: PublishedDay,
  rules: RuleSet,
): Promise<{ accounts: Map<string, Tally>; company: CompanySummary }> {
  const accounts = new Map<string, ScoreCounter>();
  const company = new CompanySummary(rules);
  const isRepeat = repeatTest();
  for await (const rows of day.readControls()) {
    company.add(rows);
    for (const row of rows) {
      if (isRepeat(row))
        throw new DamagedDayError(day, `${day.url('control_status')} has rows of ${row.account_id} twice`);
      const counter = accounts.get(row.account_id) ?? new ScoreCounter(rules, rules.overallTotal);
      accounts.set(row.account_id, counter);
      counter.add(row);
    }
  }
  return { accounts, company };
}

/** An account's rows are together, so only the current account's need to be remembered. */
function repeatTest(): (row: ControlRow) => boolean {
  const accounts = new Set<string>();
  const rows = new Set<string>();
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
