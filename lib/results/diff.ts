import { comparedDay, methodDifference, windowText } from '../changes/comparable.js';
import { type Change, listChanges } from '../changes/control-changes.js';
import type { OutcomeOf } from '../changes/control-outcomes.js';
import type { Gap } from '../changes/coverage.js';
import type { CompanyId } from '../companies/company-id.js';
import type { Day } from '../days.js';
import { allRows } from '../engine/query-engine.js';
import { InputError, UsageError } from '../errors.js';
import { type AccountDiff, accountDiffs, explainChanges, type ExplainedChanges } from '../figures/diff.js';
import { TitleFinder, titlesIn } from '../figures/titles.js';
import { caveatText } from '../findings/caveats.js';
import { RULE_SETS, type RuleSetName } from '../scoring/rules.js';
import { readChanges } from './changes.js';
import type { CompanyResults } from './company-results.js';
import { listingWarnings } from './days/listing-warnings.js';
import type { PublishedDay } from './days/published-day.js';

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
  readonly accounts: readonly AccountDiff[];
}

/** A damaged day is an error if it is the later one or was asked for. Otherwise the one before it serves. */
export async function readDiff(
  results: CompanyResults,
  { since, date }: { since?: Day; date?: Day } = {},
): Promise<Diff> {
  const later = await results.day(date);
  if (since !== undefined && since >= later.date)
    throw new UsageError(`--since ${since} is not before ${later.date}`);
  const { found: earlier, damaged } =
    since === undefined
      ? await results.dayBefore(later.date, (day) => day)
      : { found: await results.day(since), damaged: [] };
  const damage = damaged.map(({ message }) => message);
  if (earlier === undefined) {
    const alone = `${later.company} has no published day before ${later.date} to compare it with`;
    throw new InputError([alone, ...damage.slice(0, 1)].join('. '));
  }
  const warnings = [
    ...listingWarnings(results.store, await results.list({ first: earlier.date, last: date })),
    ...damage,
  ];
  if (!comparedDay([earlier, later]))
    throw new InputError([...warnings, whyNotComparable(earlier, later)].join('. '));
  const gaps = await later.readGaps();
  const before = await allRows(earlier.readControls());
  const after = await allRows(later.readControls());
  const stored = await readChanges(results, earlier, later);
  if (stored?.isWhole === false)
    warnings.push(
      `The stored changes do not lead from ${earlier.date} to ${later.date}, so they may be too few or too many, and no control is called fixed. Run the days after ${earlier.date} again, in order`,
    );
  const listControls = (outcomeOf: OutcomeOf): Change[] =>
    listChanges(before, after, RULE_SETS[later.rules], gaps, outcomeOf);
  const { changes, ...ofResources } = await explainChanges(listControls, later.readResources(), stored);
  const found = new TitleFinder(
    titlesIn(await later.readDescriptions()),
    titlesIn(await earlier.readDescriptions()),
  );
  const titles = new Map(found.titles.map(([control, title]) => [control, title]));
  return {
    company_id: later.company,
    since: earlier.date,
    date: later.date,
    rules: later.rules,
    window_days: later.window_days,
    gaps,
    since_gaps: await earlier.readGaps(),
    warnings: [
      ...warnings,
      ...[earlier, later].flatMap((day) =>
        day.record.caveats.map((each) => `${day.date}: ${caveatText(each)}`),
      ),
    ],
    accounts: accountDiffs(await earlier.readAccountTallies(), await later.readAccountTallies()),
    changes: changes.map((each) => ({
      ...each,
      control_title: each.control_title || (titles.get(each.control_id) ?? ''),
    })),
    ...ofResources,
  };
}

function whyNotComparable(was: PublishedDay, is: PublishedDay): string {
  if (methodDifference(was, is) === 'rules')
    return `${was.date} was scored under the ${was.rules} rules and ${is.date} under the ${is.rules} rules, so they cannot be compared; run ${was.date} again with --rules ${is.rules}`;
  const advice =
    is.window_days === null ? '' : `; run ${was.date} again with --window-days ${is.window_days}`;
  return `${was.date} was scored with ${windowText(was.window_days)} and ${is.date} with ${windowText(is.window_days)}, so they cannot be compared${advice}`;
}
