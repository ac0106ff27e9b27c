import { compareText, groupBy } from '../../collections.js';
import { type AcceptedRisk, scopeOf } from '../../companies/accepted-risk.js';
import { type Day, daysBetween } from '../../days.js';
import type { FailingResource, Failure } from '../../scoring/failure.js';
import { PatternIndex } from './pattern-index.js';

/** How long before a risk's last day a digest warns of it. */
const DAYS_OF_WARNING = 14;

type Covered = Pick<Failure, 'control_id' | 'account_id' | 'resource_id'>;

/** The risks that are in force on a day, and the failures that they cover. */
export class AcceptedRisks<Risk extends AcceptedRisk = AcceptedRisk> {
  private readonly byControl: LazyGroups<Risk, LazyGroups<Risk, PatternIndex<Risk>>>;

  constructor(readonly all: readonly Risk[] = []) {
    // Of rows with one scope, the one that counts comes last, and replaces the others.
    const leastFirst = all.toSorted((left, right) => precedence(right, left));
    const indexOf = (risks: Risk[]): PatternIndex<Risk> =>
      new PatternIndex(new Map(risks.map((risk) => [risk.resource_id || '*', risk])));
    this.byControl = new LazyGroups(
      leastFirst,
      (risk) => risk.control_id.toLowerCase(),
      (risks) => new LazyGroups(risks, (risk) => risk.account_id, indexOf),
    );
  }

  /** Of those that cover the failure, the one that lasts longest. */
  find(failure: Covered): Risk | undefined {
    let found: Risk | undefined;
    this.forEachCovering(failure, (risk) => {
      if (found === undefined || precedence(risk, found) < 0) found = risk;
    });
    return found;
  }

  /** Adds to each row what its risk says, if it has one. */
  mark<Row extends FailingResource>(rows: readonly Row[]): readonly Row[] {
    if (this.all.length === 0) return rows;
    return rows.map((row) => {
      const risk = this.find(row);
      if (risk === undefined) return row;
      const { until: accepted_until, reason: accepted_reason, approved_by: accepted_by } = risk;
      return { accepted_until, accepted_reason, accepted_by, ...row };
    });
  }

  forEachCovering({ control_id, account_id, resource_id }: Covered, visit: (risk: Risk) => void): void {
    const byAccount = this.byControl.get(control_id.toLowerCase());
    byAccount?.get(account_id)?.forEachMatch(resource_id, visit);
    byAccount?.get('')?.forEachMatch(resource_id, visit);
  }
}

/** Finds the risks that cover none of the failures that it is shown. */
export class UnusedRisks<Risk extends AcceptedRisk> {
  private readonly used = new Set<Risk>();

  constructor(private readonly risks: AcceptedRisks<Risk>) {}

  add(failures: readonly Covered[]): void {
    const use = (risk: Risk): void => void this.used.add(risk);
    if (this.risks.all.length > 0) for (const failure of failures) this.risks.forEachCovering(failure, use);
  }

  get all(): Risk[] {
    const used = new Set([...this.used].map(scopeOf));
    return this.risks.all.filter((risk) => !used.has(scopeOf(risk)));
  }
}

/** Builds something of a group when it is first asked for, since most rows of a long file may never be. */
class LazyGroups<Item, Built> {
  private readonly groups: ReadonlyMap<string, Item[]>;
  private readonly built = new Map<Item[], Built>();

  constructor(
    items: readonly Item[],
    keyOf: (item: Item) => string,
    private readonly build: (group: Item[]) => Built,
  ) {
    this.groups = groupBy(items, keyOf);
  }

  get(key: string): Built | undefined {
    const group = this.groups.get(key);
    return group && (this.built.get(group) ?? this.built.set(group, this.build(group)).get(group));
  }
}

export function isEnding({ until }: AcceptedRisk, date: Day): boolean {
  return daysBetween(date, until) <= DAYS_OF_WARNING;
}

/** The later end comes first, and then the narrower scope. The rest only keeps the file's order out of it. */
function precedence(left: AcceptedRisk, right: AcceptedRisk): number {
  return (
    compareText(right.until, left.until) ||
    right.resource_id.length - left.resource_id.length ||
    right.account_id.length - left.account_id.length ||
    compareText(left.reason, right.reason) ||
    compareText(left.approved_by, right.approved_by) ||
    compareText(left.resource_id, right.resource_id)
  );
}
