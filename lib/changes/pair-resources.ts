import { compareCodePoints } from '../collections.js';
import type { Failure } from '../scoring/failure.js';
import { withoutFormulaGuard } from '../storage/content/csv-writing.js';

const KEYS = ['account_id', 'region_id', 'control_id', 'resource_id'] as const;
type Keyed = Pick<Failure, (typeof KEYS)[number]>;

/** Rows in the order of the files, a batch at a time. */
export type Batches<Row> = AsyncIterable<readonly Row[]>;

/** Walks two lists side by side, and holds one batch of each. A pair has each list's row for one key, or none. */
export async function* pairResources<Left extends Keyed, Right extends Keyed>(
  left: Batches<Left> | undefined,
  right: Batches<Right> | undefined,
): AsyncIterable<[Left | undefined, Right | undefined][]> {
  const leftRows = new Cursor(left);
  const rightRows = new Cursor(right);
  try {
    // Damage shows only at a file's end, so both are always read to theirs.
    while ([await leftRows.fill(), await rightRows.fill()].includes(true)) {
      const pairs: [Left | undefined, Right | undefined][] = [];
      do {
        const order = !leftRows.row ? 1 : !rightRows.row ? -1 : compareKeys(leftRows.row, rightRows.row);
        pairs.push([order <= 0 ? leftRows.take() : undefined, order >= 0 ? rightRows.take() : undefined]);
      } while (!leftRows.needsBatch && !rightRows.needsBatch);
      yield pairs;
    }
  } finally {
    await Promise.all([leftRows.close(), rightRows.close()]);
  }
}

/** One list of both, in which `join` makes the row for each key, or none. */
export async function* mergeResources<Left extends Keyed, Right extends Keyed, Row>(
  left: Batches<Left> | undefined,
  right: Batches<Right> | undefined,
  join: (left: Left | undefined, right: Right | undefined) => Row | undefined,
): Batches<Row> {
  for await (const pairs of pairResources(left, right))
    yield pairs.map(([own, other]) => join(own, other)).filter((row) => row !== undefined);
}

class Cursor<Row> {
  private source: AsyncIterator<readonly Row[]> | undefined;
  private batch: readonly Row[] = [];
  private at = 0;

  constructor(batches: Batches<Row> | undefined) {
    this.source = batches?.[Symbol.asyncIterator]();
  }

  get row(): Row | undefined {
    return this.batch[this.at];
  }

  get needsBatch(): boolean {
    return this.source !== undefined && this.row === undefined;
  }

  take(): Row | undefined {
    return this.batch[this.at++];
  }

  /** Returns whether a row is left. */
  async fill(): Promise<boolean> {
    while (this.needsBatch) {
      const next = await this.source?.next();
      if (next?.done === true) this.source = undefined;
      this.batch = next?.done === true ? [] : (next?.value ?? []);
      this.at = 0;
    }
    return this.row !== undefined;
  }

  async close(): Promise<void> {
    await this.source?.return?.();
  }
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
