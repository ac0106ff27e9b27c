/** Counts whole numbers, of which millions have only a few hundred distinct values. */
export class Histogram {
  private readonly times = new Map<number, number>();

  constructor(counts: Iterable<readonly [value: number, times: number]> = []) {
    for (const [value, times] of counts) this.add(value, times);
  }

  /** The lowest value first. */
  get counts(): [value: number, times: number][] {
    return [...this.times].sort(([left], [right]) => left - right);
  }

  add(value: number, times = 1): void {
    this.times.set(value, (this.times.get(value) ?? 0) + times);
  }

  /** By nearest rank, so it is always one of the values. Null if there are none. */
  percentile(percent: number): number | null {
    const { counts } = this;
    let rank = Math.ceil((percent * counts.reduce((sum, [, times]) => sum + times, 0)) / 100);
    return counts.find(([, times]) => (rank -= times) <= 0)?.[0] ?? null;
  }
}
