import { compareText, copyToKeep } from '../collections.js';
import { SEVERITIES } from '../scoring/control-row.js';
import { type FailingResource, isOpen } from '../scoring/failure.js';

const ROWS_PER_COPY = 1_000;

/** What is open, then what is accepted but not suppressed, then the more severe, then the older. */
export function worstFirst(left: FailingResource, right: FailingResource): number {
  return (
    Number(left.suppressed) - Number(right.suppressed) ||
    Number(isOpen(right)) - Number(isOpen(left)) ||
    SEVERITIES.indexOf(left.severity) - SEVERITIES.indexOf(right.severity) ||
    compareText(left.failing_since, right.failing_since)
  );
}

/** Keeps the worst of any number of resources, in bounded memory. Of equals, the earlier stays. */
export class WorstResources<Row extends FailingResource> {
  count = 0;
  private readonly kept: Row[] = [];
  private readonly pending: Row[] = [];
  /** Once the limit is reached, a row has to be worse than this. */
  private least?: Row;

  constructor(
    private readonly limit: number,
    private readonly onLeftOut: (row: Row) => void = () => undefined,
    private readonly order: (left: Row, right: Row) => number = worstFirst,
  ) {}

  add(row: Row): void {
    this.count++;
    if (this.least && this.order(row, this.least) >= 0) this.onLeftOut(row);
    else if (this.pending.push(row) >= Math.min(ROWS_PER_COPY, this.limit)) this.keepPending();
    if (this.kept.length > 1.25 * this.limit) this.cut();
  }

  /** The worst first. */
  finish(): Row[] {
    this.keepPending();
    this.cut();
    return this.kept;
  }

  private keepPending(): void {
    this.kept.push(...copyToKeep(this.pending.splice(0)));
  }

  private cut(): void {
    for (const row of this.kept.sort(this.order).splice(this.limit)) this.onLeftOut(row);
    this.least = this.kept[this.limit - 1];
  }
}
