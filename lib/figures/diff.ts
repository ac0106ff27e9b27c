import type { Change } from '../changes/control-changes.js';
import { controlKey, outcomeLookup, type OutcomeOf } from '../changes/control-outcomes.js';
import { isGone, RESOURCE_CHANGES, type ResourceChange } from '../changes/failure-life.js';
import type { Batches } from '../changes/pair-resources.js';
import type { StoredChanges } from '../changes/stored-changes.js';
import { compareText, copyToKeep } from '../collections.js';
import type { FailingResource } from '../scoring/failure.js';
import { ACCOUNT_DECIMALS, scoreChange, scoreNumber } from '../scoring/percent.js';
import type { Tally } from '../scoring/tally.js';
import { type ChangedFailure, mapChanges, visitFailures } from './visit-failures.js';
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

type NamedResource = Pick<ChangedFailure, 'region_id' | 'resource_id' | 'resource_type' | 'change'>;

interface Behind {
  control_title: string;
  resource_count: number;
  /** The first `MOST_NAMED` of them. */
  readonly resources: NamedResource[];
}

export type ExplainedChange = Change & Readonly<Behind>;

/** `stopped` counts all that no longer fail, and so those that were `fixed` or `removed` too. */
type ChangeCounts = Readonly<Record<ResourceChange, number>>;

export interface ExplainedChanges {
  readonly changes: readonly ExplainedChange[];
  /** How many resources changed, also where their control did not. Null unless both days list them. */
  readonly resources: ChangeCounts | null;
  /** Of those whose control did not change: the worst `MOST_NAMED` of each kind, and how many there are. */
  readonly other_resources: readonly ChangedFailure[];
  readonly other_resource_counts: ChangeCounts;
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

/** Lists the controls' changes, each with the resources that make it fail now, or what became of those that did. */
export async function explainChanges(
  listControls: (outcomeOf: OutcomeOf) => Change[],
  failing: Batches<FailingResource>,
  stored: StoredChanges | undefined,
): Promise<ExplainedChanges> {
  // What a change is called depends on the rows, but which controls changed does not.
  const behind = new Map<string, Behind>();
  for (const change of listControls(() => undefined))
    behind.set(sideOf(change) + controlKey(change), noResources());
  const counts = mapChanges(() => 0);
  // What is gone is always older than what began, and in one list would crowd it out.
  const others = mapChanges(() => new WorstResources<ChangedFailure>(MOST_NAMED));
  const outcomes = await visitFailures(failing, stored, (row) => {
    const isNamed = nameIn(behind, row);
    if (row.change === null) return;
    counts[row.change]++;
    if (!isNamed) others[row.change].add(row);
  });
  return {
    changes: listControls(outcomeLookup(outcomes)).map((change) => ({
      ...change,
      ...(behind.get(sideOf(change) + controlKey(change)) ?? noResources()),
    })),
    resources: stored ? withAllStopped(counts) : null,
    other_resources: RESOURCE_CHANGES.flatMap((change) => others[change].finish()),
    other_resource_counts: withAllStopped(mapChanges((change) => others[change].count)),
  };
}

/** Which resources explain it. */
function sideOf({ before, after }: Change): 'failing' | 'left' | 'none' {
  return after === 'FAILED' ? 'failing' : before === 'FAILED' || after === 'PASSED' ? 'left' : 'none';
}

function noResources(): Behind {
  return { control_title: '', resource_count: 0, resources: [] };
}

/** Returns whether the row is behind any of the changes. */
function nameIn(behind: ReadonlyMap<string, Behind>, row: ChangedFailure): boolean {
  const { region_id, resource_id, resource_type, change } = row;
  const side = isGone(change) || change === 'suppressed' ? 'left' : row.suppressed ? undefined : 'failing';
  // A control that is judged over all of an account's regions has none.
  const own =
    side &&
    (behind.get(side + controlKey(row)) ?? behind.get(side + controlKey({ ...row, region_id: null })));
  if (!own) return false;
  own.control_title ||= copyToKeep(row.control_title);
  if (++own.resource_count <= MOST_NAMED)
    own.resources.push(copyToKeep({ region_id, resource_id, resource_type, change }));
  return true;
}

function withAllStopped(counts: ChangeCounts): ChangeCounts {
  return { ...counts, stopped: counts.stopped + counts.fixed + counts.removed };
}
