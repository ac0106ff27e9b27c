import type { Change } from '../../changes/control-changes.js';
import { type Gap, placeKey } from '../../changes/coverage.js';
import { compareResources } from '../../changes/resource-changes.js';
import type { CompanyId } from '../../companies/company-id.js';
import type { Day } from '../../days.js';
import { changedControls, filteredChanges } from '../../figures/changed-controls.js';
import { controlTable, countedSeverity } from '../../figures/control-table.js';
import { WorstResources } from '../../figures/worst-resources.js';
import type { Caveat } from '../../findings/caveats.js';
import type { CompanyResults } from '../../results/company-results.js';
import { type Comparison, readComparison } from '../../results/comparison.js';
import type { Severity } from '../../scoring/control-row.js';
import { withAge } from '../../scoring/deadlines.js';
import type { FailingResource } from '../../scoring/failure.js';
import { formatScore, scoreNumber } from '../../scoring/percent.js';
import { RULE_SETS } from '../../scoring/rules.js';

export const MOST_ITEMS = 10;

/** A resource, or a control on a day that lists no resources. */
export interface DigestItem {
  readonly severity: Severity;
  readonly control_id: string;
  readonly control_title: string;
  readonly account_id: string;
  readonly account_name: string;
  readonly region_id: string | null;
  readonly resource_id: string | null;
}

export interface DigestList {
  readonly count: number;
  /** The first `MOST_ITEMS`. */
  readonly worst: readonly DigestItem[];
}

export const DIGEST_LISTS = ['failing', 'newly_failing', 'became_overdue', 'fixed'] as const;
type Lists = Record<(typeof DIGEST_LISTS)[number], DigestList>;

/** What a company's owners hear of a day. With nothing to compare it with, `failing` stands in for the changes. */
export interface Digest extends Readonly<Lists> {
  readonly company_id: CompanyId;
  readonly date: Day;
  readonly score: number | null;
  readonly total_rules: number;
  readonly total_passed: number;
  readonly previous_date: Day | null;
  readonly score_change: number | null;
  readonly gaps: readonly Gap[];
  readonly previous_gap_count: number;
  /** Absent if there are none. */
  readonly caveats?: readonly Caveat[];
  /** Whether anything changed, and so whether it is sent. */
  readonly has_news: boolean;
}

const NONE: DigestList = { count: 0, worst: [] };

export async function readDigest(results: CompanyResults, date?: Day): Promise<Digest> {
  const comparison = await readComparison(results, date);
  const { day, tally, gaps, earlier, change } = comparison;
  const hasBoth = day.hasResources && (earlier === undefined || earlier.day.hasResources);
  const lists = await (hasBoth ? resourceLists : controlLists)(comparison);
  const knownGaps = new Set(earlier?.gaps.map((gap) => placeKey(gap.account_id, gap.region_id)));
  return {
    company_id: day.company,
    date: day.date,
    score: scoreNumber(tally),
    total_rules: tally.total,
    total_passed: tally.passed,
    previous_date: earlier?.day.date ?? null,
    score_change: change,
    ...lists,
    gaps,
    previous_gap_count: earlier?.gaps.length ?? 0,
    ...(day.record.caveats.length > 0 && { caveats: day.record.caveats }),
    has_news:
      earlier === undefined ||
      formatScore(earlier.tally) !== formatScore(tally) ||
      DIGEST_LISTS.some((name) => lists[name].count > 0) ||
      gaps.some((gap) => !knownGaps.has(placeKey(gap.account_id, gap.region_id))),
  };
}

async function resourceLists({ day, earlier }: Comparison): Promise<Lists> {
  const ageing = day.ageing();
  const worst = (): WorstResources<FailingResource> => new WorstResources(MOST_ITEMS);
  const failing = worst();
  const began = worst();
  const overdue = worst();
  const fixed = worst();
  await compareResources(earlier?.day, day, ({ before, after, change }) => {
    if (before && change === 'stopped') fixed.add(before);
    if (!after || after.suppressed) return;
    if (change === 'began') began.add(after);
    if (earlier === undefined) failing.add(after);
    if (earlier === undefined || !withAge(after, ageing).overdue) return;
    if (before?.suppressed === true || !withAge(after, { ...ageing, date: earlier.day.date }).overdue)
      overdue.add(after);
  });
  const listOf = (own: WorstResources<FailingResource>): DigestList => ({
    count: own.count,
    worst: own.finish().map(itemOf),
  });
  return {
    failing: listOf(failing),
    newly_failing: listOf(began),
    became_overdue: listOf(overdue),
    fixed: listOf(fixed),
  };
}

async function controlLists({ day, earlier, gaps }: Comparison): Promise<Lists> {
  const lists = { failing: NONE, newly_failing: NONE, became_overdue: NONE, fixed: NONE };
  const before = await earlier?.day.readPackedControls();
  const after = before && (await day.readPackedControls());
  if (!before || !after) return lists;
  const rules = RULE_SETS[day.rules];
  const severityOf = countedSeverity(after, rules);
  const changed = changedControls(controlTable(before, severityOf), controlTable(after, severityOf), rules);
  const changes = filteredChanges(changed, {}, rules, gaps);
  const listOf = (own: readonly Change[]): DigestList => ({
    count: own.length,
    worst: own
      .slice(0, MOST_ITEMS)
      .map((each) => itemOf({ ...each, control_title: '', account_name: '', resource_id: null })),
  });
  return {
    ...lists,
    newly_failing: listOf(changes.filter((each) => each.after === 'FAILED')),
    fixed: listOf(changes.filter((each) => each.change === 'fixed')),
  };
}

function itemOf(row: DigestItem): DigestItem {
  const { severity, control_id, control_title, account_id, account_name, region_id, resource_id } = row;
  return { severity, control_id, control_title, account_id, account_name, region_id, resource_id };
}
