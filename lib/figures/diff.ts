import { type Change, RESOURCE_CHANGES, type ResourceChange } from '../changes/control-changes.js';
import { compareResources, type ResourceDay } from '../changes/resource-changes.js';
import { compareText, copyToKeep, groupBy } from '../collections.js';
import type { FailingResource } from '../scoring/failure.js';
import { ACCOUNT_DECIMALS, scoreChange, scoreNumber } from '../scoring/percent.js';
import type { Tally } from '../scoring/tally.js';
import { WorstResources } from './worst-resources.js';

const MOST_NAMED = 100;

interface AccountScore extends Tally {
  readonly score: number | null;
}

export interface AccountDiff {
  readonly account_id: string;
  readonly before: AccountScore;
  readonly after: AccountScore;
  readonly score_change: number | null;
  readonly passed_change: number;
  readonly total_change: number;
}

type NamedResource = Pick<FailingResource, 'region_id' | 'resource_id' | 'resource_type'>;

interface Behind {
  control_title: string;
  resource_count: number;
  /** The first `MOST_NAMED` of them. */
  readonly resources: NamedResource[];
}

type OtherResource = FailingResource & { readonly change: ResourceChange };

export type ExplainedChange = Change & Readonly<Behind>;

export interface ExplainedChanges {
  readonly changes: readonly ExplainedChange[];
  /** How many resources changed, also where their control did not. Null unless both days list them. */
  readonly resources: Readonly<Record<ResourceChange, number>> | null;
  /** Of those whose control did not change: the worst `MOST_NAMED` of each kind, and how many there are. */
  readonly other_resources: readonly OtherResource[];
  readonly other_resource_counts: Readonly<Record<ResourceChange, number>>;
}

/** The greatest fall first. */
export function accountDiffs(
  earlier: ReadonlyMap<string, Tally>,
  later: ReadonlyMap<string, Tally>,
): AccountDiff[] {
  const scoreOf = (tally: Tally = { total: 0, passed: 0 }): AccountScore => ({
    score: scoreNumber(tally, ACCOUNT_DECIMALS),
    ...tally,
  });
  const diffs = [...new Set([...earlier.keys(), ...later.keys()])].sort(compareText).map((account_id) => {
    const before = scoreOf(earlier.get(account_id));
    const after = scoreOf(later.get(account_id));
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

/** Names the resources that make each control fail now, or that made it fail before. */
export async function explainChanges(
  earlier: ResourceDay,
  later: ResourceDay,
  changes: readonly Change[],
): Promise<ExplainedChanges> {
  const explained = changes.map((change): Change & Behind => ({
    ...change,
    control_title: '',
    resource_count: 0,
    resources: [],
  }));
  const failing = groupBy(
    explained.filter(({ after }) => after === 'FAILED'),
    keyOf,
  );
  const failed = groupBy(
    explained.filter(({ before }) => before === 'FAILED'),
    keyOf,
  );
  const counts = { began: 0, stopped: 0, unconfirmed: 0 };
  // What stopped is always older than what began, and in one list would crowd it out.
  const worst = (): WorstResources<OtherResource> => new WorstResources(MOST_NAMED);
  const others = { began: worst(), stopped: worst(), unconfirmed: worst() };
  await compareResources(earlier, later, ({ before, after, change }) => {
    const named = [after && nameIn(failing, after), before && nameIn(failed, before)];
    const row = after ?? before;
    if (!change || !row) return;
    counts[change]++;
    if (!named.includes(true)) others[change].add({ change, ...row });
  });
  return {
    changes: explained,
    resources: earlier.hasResources && later.hasResources ? counts : null,
    other_resources: RESOURCE_CHANGES.flatMap((change) => others[change].finish()),
    other_resource_counts: {
      began: others.began.count,
      stopped: others.stopped.count,
      unconfirmed: others.unconfirmed.count,
    },
  };
}

/** Returns whether the row is behind any of the changes. */
function nameIn(changes: ReadonlyMap<string, readonly Behind[]>, row: FailingResource): boolean {
  if (row.suppressed) return false;
  const { region_id, resource_id, resource_type } = row;
  // A control that is judged over all of an account's regions has none.
  const own = changes.get(keyOf(row)) ?? changes.get(keyOf({ ...row, region_id: null })) ?? [];
  for (const change of own) {
    change.control_title ||= copyToKeep(row.control_title);
    if (++change.resource_count <= MOST_NAMED)
      change.resources.push(copyToKeep({ region_id, resource_id, resource_type }));
  }
  return own.length > 0;
}

function keyOf({
  account_id,
  region_id,
  control_id,
}: Pick<Change, 'account_id' | 'region_id' | 'control_id'>): string {
  return `${account_id}\0${region_id ?? ''}\0${control_id}`;
}
