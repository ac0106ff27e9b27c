import type { Batches } from '../../changes/pair-resources.js';
import { copyToKeep } from '../../collections.js';
import { type Ageing, withAge } from '../../scoring/deadlines.js';
import type { FailingResource } from '../../scoring/failure.js';
import type { RequirementIndex } from '../requirement-index.js';
import { FailureLister } from './failure-lister.js';
import type { ReviewedRequirements } from './review.js';

/** Of each control: so many that are accepted, and so many others. */
const MOST_LISTED = 10;

type Group = Record<'accepted' | 'others', FailureLister> & { readonly control_id: string };

/** A day's requirements over the places that are the company's own, and the worst failures behind each. */
export async function monthRequirements(
  index: RequirementIndex,
  failing: Batches<FailingResource>,
  ageing: Ageing,
  isOwn: (place: { account_id: string }) => boolean,
): Promise<ReviewedRequirements> {
  const rows = index.judge(isOwn);
  const groups = new Map<ReadonlySet<string>, Group>();
  for await (const batch of rows.length > 0 ? failing : []) {
    for (const row of batch.filter(isOwn)) {
      const names = index.namedBy(row);
      if (names.size === 0) continue;
      const group = groups.get(names) ?? {
        control_id: copyToKeep(row.control_id),
        accepted: new FailureLister(MOST_LISTED),
        others: new FailureLister(MOST_LISTED),
      };
      groups.set(names, group);
      const aged = withAge(row, ageing);
      (aged.accepted ? group.accepted : group.others).add(aged);
    }
  }
  const failures = [...groups].map(([names, group]) => {
    const accepted = group.accepted.finish();
    const others = group.others.finish();
    return {
      control_id: group.control_id,
      requirements: [...names],
      count: others.count + accepted.count,
      accepted: accepted.count,
      worst: [...others.worst, ...accepted.worst],
    };
  });
  return { date: ageing.date, rows, failures };
}
