import { isDeepStrictEqual } from 'node:util';
import type { Change, ChangeKind } from '../../changes/control-changes.js';
import { type Gap, placeKey } from '../../changes/coverage.js';
import { accountTeams } from '../../companies/accounts.js';
import type { CompanyId } from '../../companies/company-id.js';
import { type Day, type Month, monthsOver } from '../../days.js';
import { changedControls, filteredChanges } from '../../figures/changed-controls.js';
import { controlTable, countedSeverity } from '../../figures/control-table.js';
import type { PackedRows } from '../../figures/page-data.js';
import type { Caveat } from '../../findings/caveats.js';
import type { CompanyResults } from '../../results/company-results.js';
import { type Comparison, readComparison } from '../../results/comparison.js';
import type { PublishedDay } from '../../results/days/published-day.js';
import { accountsIn } from '../../results/days/record-accounts.js';
import type { ToldFailures } from '../../results/told-failures.js';
import { formatScore, scoreNumber } from '../../scoring/percent.js';
import { RULE_SETS, type RuleSet } from '../../scoring/rules.js';
import { failureLists } from './failure-lists.js';
import {
  DIGEST_LISTS,
  itemOf,
  type Listed,
  type ListName,
  type Lists,
  listsOf,
  type Meanwhile,
  MOST_ITEMS,
  NOTHING_MEANWHILE,
  UNLISTED,
  withJapaneseTitles,
} from './lists.js';

/** What a company's owners hear of a day. With nothing to compare it with, `failing` stands in for the changes. */
export interface Digest extends Readonly<Lists>, Meanwhile {
  readonly company_id: CompanyId;
  readonly date: Day;
  /** Absent from a digest of the whole company. */
  readonly scope?: DigestScope;
  readonly score: number | null;
  readonly total_rules: number;
  readonly total_passed: number;
  readonly previous_date: Day | null;
  readonly score_change: number | null;
  /** The failures that accepted risks keep out of the lists. */
  readonly accepted_count: number;
  /** The last month before it that has a review. */
  readonly review_month: Month | null;
  readonly gaps: readonly Gap[];
  readonly previous_gap_count: number;
  readonly joined_accounts: readonly string[];
  /** By id, of the accounts that joined, have a gap or are its scope. */
  readonly account_names: Readonly<Record<string, string>>;
  /** The days between it and `previous_date` that could not be read. */
  readonly damaged_days: readonly Day[];
  /** Whether the lists may be too long or too short, since the stored changes do not start from `previous_date`. */
  readonly changes_in_doubt: boolean;
  /** Absent if there are none. */
  readonly caveats?: readonly Caveat[];
  /** Whether anything changed, and so whether it is sent. */
  readonly has_news: boolean;
}

export interface DigestScope {
  readonly accounts: readonly string[];
  /** The team that has just these accounts, if one has. */
  readonly team: string | null;
}

/** What a target last heard. Unless one day's stored changes start from just that, its failures say what is news. */
export interface Heard {
  readonly date: Day;
  /** Whether that day still is as it was then. */
  readonly holds: boolean;
  /** The score, if its failures do not have it. */
  readonly score?: string;
  readFailures(): Promise<ToldFailures | undefined>;
}

/** Of everything after `since`, which is the day before unless it is given. Null is for one who has heard nothing. */
export async function readDigest(
  results: CompanyResults,
  date?: Day,
  since?: Day | null,
  heard?: Heard,
): Promise<Digest> {
  const comparison = await readComparison(results, date, since);
  const { day, tally, gaps, earlier, change, failureChanges, damaged } = comparison;
  const joined = joinedAccounts(comparison);
  const isExact =
    heard?.holds === true && heard.date === earlier?.day.date && failureChanges?.isWhole === true;
  const failures = isExact && day.follows === heard.date ? undefined : await heard?.readFailures();
  const told = heard && failures && { ...failures, date: heard.date, isExact };
  const { lists, meanwhile, accepted } = await (failureChanges || (day.hasResources && !earlier)
    ? failureLists(comparison, joined, told)
    : controlLists(comparison));
  const knownGaps = new Set(earlier?.gaps.map((gap) => placeKey(gap.account_id, gap.region_id)));
  const accounts = results.scope;
  const named = new Set([...joined, ...(accounts ?? []), ...gaps.map(({ account_id }) => account_id)]);
  return {
    company_id: day.company,
    date: day.date,
    ...(accounts && { scope: { accounts, team: teamWith(accounts, day) } }),
    score: scoreNumber(tally),
    total_rules: tally.total,
    total_passed: tally.passed,
    previous_date: earlier?.day.date ?? null,
    score_change: change,
    ...withJapaneseTitles(lists, await day.readDescriptions()),
    ...meanwhile,
    accepted_count: accepted,
    review_month: monthsOver((await results.list()).days, day.date).at(-1) ?? null,
    gaps,
    previous_gap_count: earlier?.gaps.length ?? 0,
    joined_accounts: [...joined],
    account_names: Object.fromEntries(
      day.record.resources?.account_names.filter(([id]) => named.has(id)) ?? [],
    ),
    damaged_days: damaged.map((each) => each.date),
    changes_in_doubt: failureChanges?.isWhole === false,
    ...(day.record.caveats.length > 0 && { caveats: day.record.caveats }),
    has_news:
      earlier === undefined ||
      ((told && (told.score ?? heard.score)) ?? formatScore(earlier.tally)) !== formatScore(tally) ||
      joined.size > 0 ||
      UNLISTED.some((kind) => meanwhile[kind] > 0) ||
      DIGEST_LISTS.some((name) => lists[name].count > 0) ||
      gaps.some((gap) => !knownGaps.has(placeKey(gap.account_id, gap.region_id))),
  };
}

function teamWith(accounts: readonly string[], { record }: PublishedDay): string | null {
  const teams = accountTeams(accountsIn(record));
  const team = teams.get(accounts[0] ?? '');
  const own = [...teams].filter(([, each]) => each === team).map(([id]) => id);
  return team !== undefined && isDeepStrictEqual(own.sort(), accounts) ? team : null;
}

function joinedAccounts({ day, earlier, failureChanges }: Comparison): Set<string> {
  const { since, firstDays } = day.ageing();
  const isNew = (first: Day): boolean => earlier !== undefined && first > earlier.day.date && first > since;
  return new Set(failureChanges && [...firstDays].filter(([, first]) => isNew(first)).map(([id]) => id));
}

/** Without resources nothing shows a pass, so no control is fixed. */
async function controlLists({ day, earlier, gaps }: Comparison): Promise<Listed> {
  const before = await earlier?.day.readPackedControls(day);
  const after = before && (await day.readPackedControls());
  const rules = RULE_SETS[day.rules];
  const changes = before && after ? controlChanges(before, after, rules, gaps) : [];
  const lists = listsOf((name) => {
    const own = changes.filter(
      (each) => name === (each.after === 'FAILED' ? 'newly_failing' : LIST_OF_CHANGE[each.change]),
    );
    const worst = own
      .slice(0, MOST_ITEMS)
      .map((each) => itemOf({ ...each, control_title: '', account_name: '', resource_id: null }));
    return { count: own.length, worst };
  });
  return { lists, meanwhile: NOTHING_MEANWHILE, accepted: 0 };
}

const LIST_OF_CHANGE: Partial<Record<ChangeKind, ListName>> = {
  stopped_failing: 'stopped',
  unconfirmed: 'unconfirmed',
  suppressed: 'suppressed',
};

function controlChanges(
  before: PackedRows,
  after: PackedRows,
  rules: RuleSet,
  gaps: readonly Gap[],
): Change[] {
  const severityOf = countedSeverity(after, rules);
  const changed = changedControls(controlTable(before, severityOf), controlTable(after, severityOf), rules);
  return filteredChanges(changed, {}, rules, gaps, () => undefined).filter(
    (each) => each.before === 'FAILED' || each.after === 'FAILED',
  );
}
