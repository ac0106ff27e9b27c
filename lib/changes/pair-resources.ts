import { compareCodePoints } from '../collections.js';
import type { Failure } from '../scoring/failure.js';
import { withoutFormulaGuard } from '../storage/content/csv-writing.js';

const KEYS = ['account_id', 'region_id', 'control_id', 'resource_id'] as const;
type Keyed = Pick<Failure, (typeof KEYS)[number]>;

/** Walks two days' resources side by side, in the order of their files, and holds one batch of each. */
export async function pairResources<Earlier extends Keyed, Later extends Keyed>(
  earlier: AsyncIterable<readonly Earlier[]> | undefined,
  later: AsyncIterable<readonly Later[]>,
  visit: (before: Earlier | undefined, after: Later | undefined) => void,
): Promise<void> {
  const source = earlier?.[Symbol.asyncIterator]();
  let batch: readonly Earlier[] | undefined = [];
  let at = 0;
  try {
    for await (const rows of later) {
      for (const after of rows) {
        let order: number;
        do {
          for (; at === batch?.length; at = 0) batch = await nextOf(source);
          const before = batch?.[at];
          order = before ? compareKeys(before, after) : 1;
          if (order <= 0) at++;
          visit(order <= 0 ? before : undefined, order >= 0 ? after : undefined);
        } while (order < 0);
      }
    }
    // Damage shows only at a file's end, so the rest is always read.
    for (batch = batch?.slice(at); batch; batch = await nextOf(source))
      for (const before of batch) visit(before, undefined);
  } finally {
    await source?.return?.();
  }
}

async function nextOf<T>(source?: AsyncIterator<T>): Promise<T | undefined> {
  const next = await source?.next();
  return next?.done === true ? undefined : next?.value;
}

function compareKeys(left: Keyed, right: Keyed): number {
  for (const key of KEYS) {
    const order =
      left[key] === right[key]
        ? 0
        : compareCodePoints(withoutFormulaGuard(left[key]), withoutFormulaGuard(right[key]));
    if (order !== 0) return order;
  }
  return 0;
}
