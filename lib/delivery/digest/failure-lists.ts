import { isGone, type ResourceChange } from '../../changes/failure-life.js';
import { type AcceptedRisks, isEnding } from '../../changes/risks/accepted-risks.js';
import type { Day } from '../../days.js';
import { type ChangedFailure, visitFailures } from '../../figures/visit-failures.js';
import { WorstResources } from '../../figures/worst-resources.js';
import type { Comparison } from '../../results/comparison.js';
import {
  endingRisks,
  type FailureKey,
  riskHash,
  type ToldFailures,
  type ToldState,
} from '../../results/told-failures.js';
import { withAge } from '../../scoring/deadlines.js';
import type { FailingResource } from '../../scoring/failure.js';
import {
  DIGEST_LISTS,
  itemOf,
  type Listed,
  type ListName,
  listOf,
  listsOf,
  MOST_ITEMS,
  NOTHING_MEANWHILE,
} from './lists.js';

/** What a target knows, where the stored changes do not start from just that. */
export type Known = ToldFailures & { readonly date: Day; readonly isExact: boolean };

type News = ResourceChange | 'acceptance_ended' | null;

/** A digest's lists, for a day that has resources. */
export async function failureLists(
  { day, earlier, failureChanges }: Comparison,
  joined: ReadonlySet<string>,
  told: Known | undefined,
): Promise<Listed> {
  const ageing = day.ageing();
  const ageingBefore = earlier && { ...ageing, date: told?.date ?? earlier.day.date };
  const risks = await day.readRisks();
  const earlierRisks = await earlier?.day.readRisks();
  const warned = new Set(told?.ending ?? (earlier && (await endingRisks(earlier.day))));
  const toWarnOf = new Set(
    risks.all.filter((risk) => isEnding(risk, day.date) && !warned.has(riskHash(risk))),
  );
  const worst = new Map(DIGEST_LISTS.map((name) => [name, new WorstResources<FailingResource>(MOST_ITEMS)]));
  const list = (name: ListName, row: FailingResource): void => worst.get(name)?.add(row);
  // Without changes, as after other rules, the digest is a list of all that fails, and accounts for nothing that left.
  const meanwhile = { ...NOTHING_MEANWHILE, no_longer_listed: (failureChanges && told?.count) ?? 0 };
  let accepted = 0;
  /** What the target knows of it. One that it knows to fail is now accounted for. */
  const tickOff = (row: FailureKey): ToldState | undefined => {
    const known = told?.stateOf(row);
    if (known && known !== 'unconfirmed' && meanwhile.no_longer_listed > 0) meanwhile.no_longer_listed--;
    return known;
  };
  /** One that is accepted is no news while it may still fail. */
  const listGone = (change: ResourceChange, row: FailingResource): void => {
    if (change !== 'unconfirmed' || !risks.find(row)) list(listOf(change), row);
  };

  await visitFailures(day.readResources(), failureChanges, (row) => {
    if (told && row.change === 'unconfirmed') return;
    const news = told ? newsSince(tickOff(row), row, told.isExact) : storedNews(row, earlierRisks);
    if (row.change && isGone(row.change)) {
      if (news) listGone(row.change, row);
      return;
    }
    if (row.accepted_until !== undefined) {
      accepted++;
      const risk = toWarnOf.size > 0 && risks.find(row);
      if (risk && toWarnOf.has(risk)) list('acceptance_ending', row);
      return;
    }
    if (news) list(news === 'began' && joined.has(row.account_id) ? 'joined' : listOf(news), row);
    if (row.suppressed) return;
    if (ageingBefore === undefined) {
      list('failing', row);
      return;
    }
    const wasExcused = news === 'unsuppressed' || news === 'acceptance_ended';
    if (withAge(row, ageing).overdue && (wasExcused || !withAge(row, ageingBefore).overdue))
      list('became_overdue', row);
  });
  for await (const rows of failureChanges?.readShortLived() ?? []) {
    for (const row of rows) {
      if (told && row.change === 'unconfirmed') continue;
      // A count would not do for one that may be failing still, or that the target knows by name.
      if (tickOff(row) || row.change === 'unconfirmed') listGone(row.change, { suppressed: false, ...row });
      else meanwhile[row.change === 'fixed' ? 'began_and_fixed' : 'began_and_removed']++;
    }
  }
  // After a rerun, one that is news to the target may have become unconfirmed before these changes start.
  for await (const rows of told ? day.readRemembered() : [])
    for (const row of rows)
      if (row.state === 'unconfirmed' && tickOff(row) !== 'unconfirmed') listGone('unconfirmed', row);
  const lists = listsOf((name) => ({
    count: worst.get(name)?.count ?? 0,
    worst: worst.get(name)?.finish().map(itemOf) ?? [],
  }));
  return { lists, meanwhile, accepted };
}

/** What a row is to one who knows the earlier day. */
function storedNews(row: ChangedFailure, earlierRisks: AcceptedRisks | undefined): News {
  const couldBeKnown = row.change !== 'began' && !isGone(row.change) && row.accepted_until === undefined;
  return couldBeKnown && earlierRisks?.find(row) ? 'acceptance_ended' : row.change;
}

/** What a row is to a target, by what it knows of that failure. */
function newsSince(
  known: ToldState | undefined,
  { change, suppressed }: ChangedFailure,
  isExact: boolean,
): News {
  if (isGone(change)) return known ? change : null;
  // Only changes that start from what it heard show that one it knows was fixed, and began again.
  if (change === 'began' && isExact) return change;
  if (known === undefined) return change === 'returned' ? change : 'began';
  if (known === 'unconfirmed') return 'returned';
  if (known === 'accepted') return 'acceptance_ended';
  if (suppressed === (known === 'suppressed')) return null;
  return suppressed ? 'suppressed' : 'unsuppressed';
}
