import type { ResourceChange } from '../../changes/failure-life.js';
import type { StoredChanges } from '../../changes/stored-changes.js';
import { mapChanges } from '../../figures/visit-failures.js';
import { CompanyResults } from '../../results/company-results.js';
import { readComparison } from '../../results/comparison.js';
import { scoreNumber } from '../../scoring/percent.js';
import { isBackfill } from '../backfill.js';
import type { CompanyCall } from '../call.js';

/** An event may have 256 KB. */
const MOST_GAPS = 100;

/** docs/delivering.md documents this. Keys may be added; any other change needs a new version. */
export async function eventDetail(call: CompanyCall, environment: string): Promise<object> {
  const { store, run } = call;
  const outcome = await call.outcome();
  const { company_id, status } = outcome;
  const results = status === 'succeeded' ? new CompanyResults(store, company_id) : undefined;
  const comparison = results && (await readComparison(results, run.date));
  return {
    version: 1,
    environment,
    run_id: run.id,
    company_id,
    date: run.date,
    is_backfill: await isBackfill(run, results),
    outcome: status,
    reason: status === 'succeeded' ? null : status === 'skipped' ? outcome.reason : outcome.error,
    rules: comparison?.day.rules ?? null,
    score: comparison ? scoreNumber(comparison.tally) : null,
    total_rules: comparison?.tally.total ?? null,
    total_passed: comparison?.tally.passed ?? null,
    previous_date: comparison?.earlier?.day.date ?? null,
    score_change: comparison?.change ?? null,
    failure_changes: comparison?.failureChanges?.isWhole
      ? await countChanges(comparison.failureChanges)
      : null,
    gap_count: comparison?.gaps.length ?? 0,
    gaps: comparison?.gaps.slice(0, MOST_GAPS) ?? [],
  };
}

async function countChanges(changes: StoredChanges): Promise<Record<ResourceChange, number>> {
  const counts = mapChanges(() => 0);
  for await (const rows of changes.readRows()) for (const { change } of rows) counts[change]++;
  return counts;
}
