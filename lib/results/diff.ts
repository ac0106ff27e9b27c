import { methodDifference, windowText } from '../changes/comparable.js';
import { listChanges } from '../changes/control-changes.js';
import type { Gap } from '../changes/coverage.js';
import { compareText } from '../collections.js';
import type { CompanyId } from '../companies/company-id.js';
import type { Day } from '../days.js';
import { InputError } from '../errors.js';
import { caveatText } from '../findings/caveats.js';
import { ACCOUNT_DECIMALS, formatScore, scoreChange, scoreValue } from '../scoring/percent.js';
import { RULE_SETS, type RuleSetName } from '../scoring/rules.js';
import type { Tally } from '../scoring/tally.js';
import type { ObjectStore } from '../storage/object-store.js';
import { chooseDays, type WantedDays } from './company-results.js';
import type { PublishedDay } from './days/parts.js';
import { readAccountTallies, readControlRows } from './days/read.js';
import { gapsOf } from './gaps.js';
import { type ExplainedChanges, withResources } from './resources-behind.js';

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

export interface Diff extends ExplainedChanges {
  readonly company_id: CompanyId;
  readonly since: Day;
  readonly date: Day;
  readonly rules: RuleSetName;
  readonly window_days: number | null;
  /** Those of the later day, and of the earlier. */
  readonly gaps: readonly Gap[];
  readonly since_gaps: readonly Gap[];
  readonly warnings: readonly string[];
  /** The greatest fall first. */
  readonly accounts: readonly AccountDiff[];
}

export async function diffDays(store: ObjectStore, wanted: WantedDays): Promise<Diff> {
  const { earlier, later, warnings } = await chooseDays(store, wanted);
  const whyNot = whyNotComparable(earlier, later);
  if (whyNot !== undefined) throw new InputError([...warnings, whyNot].join('. '));
  const { rules, window_days } = later.record;
  const gaps = await gapsOf(store, later);
  const changes = listChanges(
    await readControlRows(store, earlier),
    await readControlRows(store, later),
    RULE_SETS[rules],
    gaps,
  );
  return {
    company_id: wanted.company,
    since: earlier.date,
    date: later.date,
    rules,
    window_days,
    gaps,
    since_gaps: await gapsOf(store, earlier),
    warnings: [
      ...warnings,
      ...[earlier, later].flatMap(({ date, record }) =>
        record.caveats.map((each) => `${date}: ${caveatText(each)}`),
      ),
    ],
    accounts: accountDiffs(await readAccountTallies(store, earlier), await readAccountTallies(store, later)),
    ...(await withResources(store, earlier, later, changes)),
  };
}

function whyNotComparable(earlier: PublishedDay, later: PublishedDay): string | undefined {
  const [was, is] = [earlier.record, later.record];
  const difference = methodDifference(was, is);
  if (difference === undefined) return undefined;
  if (difference === 'rules') {
    return `${earlier.date} was scored under the ${was.rules} rules and ${later.date} under the ${is.rules} rules, so they cannot be compared; run ${earlier.date} again with --rules ${is.rules}`;
  }
  const advice =
    is.window_days === null ? '' : `; run ${earlier.date} again with --window-days ${is.window_days}`;
  return `${earlier.date} was scored with ${windowText(was.window_days)} and ${later.date} with ${windowText(is.window_days)}, so they cannot be compared${advice}`;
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
