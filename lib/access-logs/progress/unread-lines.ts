import type { Position } from './bookmarks.js';

type Unread = NonNullable<Position['unread']>;

/**
 * Keeps the numbers of the lines that another type may yet read: those that asked for one, and all of a text
 * until one of its lines is stored. Other rejected lines may be countless, and no type would help them.
 */
export class UnreadLines {
  private readonly earlier: Unread['lines'];
  private next = 0;
  private readonly ranges: Unread['lines'] = [];
  private hasStored = false;

  constructor(
    private readonly start: Position | undefined,
    private readonly type: string | null,
  ) {
    this.earlier = start?.unread?.lines ?? [];
  }

  /** Whether no line so far is in a table, from this run or an earlier one. */
  get isAll(): boolean {
    return !this.hasStored;
  }

  /** Whether to try again a line that an earlier run has read. Ask of each in order. */
  isDue(number: number): boolean {
    while ((this.earlier[this.next]?.[1] ?? Infinity) < number) this.next++;
    if ((this.earlier[this.next]?.[0] ?? Infinity) > number) this.stored();
    else if (this.start?.unread?.type === this.type) this.rejected(number, true);
    else return true;
    return false;
  }

  stored(): void {
    this.hasStored = true;
  }

  rejected(number: number, mayBeRead: boolean): void {
    if (this.hasStored && !mayBeRead) return;
    const last = this.ranges.at(-1);
    if (last && (last[1] === number - 1 || !this.hasStored)) last[1] = number;
    else this.ranges.push([this.hasStored ? number : 1, number]);
  }

  /** A blank line or a header, which does not end a run of unread lines. */
  passed(number: number): void {
    if (this.ranges.at(-1)?.[1] === number - 1) this.rejected(number, true);
  }

  /** What to remember once this many lines have been looked at. */
  after(number: number): Pick<Position, 'unread'> {
    const untried = this.earlier
      .filter(([, last]) => Math.min(last, this.start?.lines ?? 0) > number)
      .map(([first, last]): [number, number] => [Math.max(first, number + 1), last]);
    const lines = structuredClone([...this.ranges, ...untried]);
    const type = untried.length > 0 ? this.start?.unread?.type : this.type;
    return lines.length > 0 ? { unread: type === undefined ? { lines } : { type, lines } } : {};
  }
}
