import { compareText } from '../collections.js';
import type { Day } from '../days.js';
import { InputError, UsageError } from '../errors.js';
import type { CompanyId } from '../findings/company-id.js';
import { listDays, type PublishedDay } from '../results/days/list.js';
import { readAccountTallies, readControlRows } from '../results/days/read.js';
import { recordedRules } from '../results/days/record.js';
import { ACCOUNT_DECIMALS, formatScore, scoreChange, scoreValue } from '../scoring/percent.js';
import { RULE_SETS, type RuleSetName } from '../scoring/rules.js';
import type { Tally } from '../scoring/tally.js';
import type { ObjectStore } from '../storage/object-store.js';
import { type Change, listChanges } from './control-changes.js';

interface Standing extends Tally {
  readonly score: number | null;
}

export interface AccountDiff {
  readonly account_id: string;
  readonly before: Standing;
  readonly after: Standing;
  readonly score_change: number | null;
  readonly passed_change: number;
  readonly total_change: number;
}

export interface Diff {
  readonly company_id: CompanyId;
  readonly since: Day;
  readonly date: Day;
  readonly rules: RuleSetName;
  /** The greatest fall first. */
  readonly accounts: readonly AccountDiff[];
  readonly changes: readonly Change[];
}

export interface WantedDays {
  readonly company: CompanyId;
  readonly since?: Day;
  readonly date?: Day;
}

export async function diffDays(store: ObjectStore, wanted: WantedDays): Promise<Diff> {
  const { earlier, later } = await chooseDays(store, wanted);
  const [earlierRules, rules] = [await recordedRules(store, earlier), await recordedRules(store, later)];
  if (earlierRules !== rules) {
    throw new InputError(
      `${earlier.date} was scored under the ${earlierRules} rules and ${later.date} under the ${rules} rules, so they cannot be compared; run ${earlier.date} again with --rules ${rules}`,
    );
  }
  return {
    company_id: wanted.company,
    since: earlier.date,
    date: later.date,
    rules,
    accounts: accountDiffs(await readAccountTallies(store, earlier), await readAccountTallies(store, later)),
    changes: listChanges(
      await readControlRows(store, earlier),
      await readControlRows(store, later),
      RULE_SETS[rules],
    ),
  };
}

async function chooseDays(
  store: ObjectStore,
  { company, since, date }: WantedDays,
): Promise<Record<'earlier' | 'later', PublishedDay>> {
  const days = (await listDays(store, company)).filter(({ tables }) => tables.account_compliance_summary);
  const [first, last] = [days[0], days.at(-1)];
  if (!first || !last) throw new InputError(`${store.url('')} has no published day of ${company}`);
  const find = (wanted: Day): PublishedDay => {
    const day = days.find((each) => each.date === wanted);
    if (day) return day;
    throw new InputError(
      `${company} has no result for ${wanted}; its results run from ${first.date} to ${last.date}`,
    );
  };
  const later = date === undefined ? last : find(date);
  if (since !== undefined && since >= later.date)
    throw new UsageError(`--since ${since} is not before ${later.date}`);
  const earlier = since === undefined ? days.findLast((day) => day.date < later.date) : find(since);
  if (!earlier)
    throw new InputError(`${company} has no published day before ${later.date} to compare it with`);
  return { earlier, later };
}

function accountDiffs(earlier: ReadonlyMap<string, Tally>, later: ReadonlyMap<string, Tally>): AccountDiff[] {
  const standing = (tally: Tally = { total: 0, passed: 0 }): Standing => ({
    score: scoreValue(formatScore(tally, ACCOUNT_DECIMALS)),
    ...tally,
  });
  const diffs = [...new Set([...earlier.keys(), ...later.keys()])].sort(compareText).map((account_id) => {
    const [before, after] = [standing(earlier.get(account_id)), standing(later.get(account_id))];
    return {
      account_id,
      before,
      after,
      score_change: scoreChange(before, after, ACCOUNT_DECIMALS),
      passed_change: after.passed - before.passed,
      total_change: after.total - before.total,
    };
  });
  return diffs.sort((left, right) => (left.score_change ?? 0) - (right.score_change ?? 0));
}
