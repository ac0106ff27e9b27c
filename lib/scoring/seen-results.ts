import { hash as digest } from 'node:crypto';
import { withoutFormulaGuard } from '../storage/content/csv-writing.js';
import { ACCOUNT_PREFIX, type Failure } from './failure.js';
import { HASH_DIGITS, MARK_KINDS } from './query/marks.js';

const MARK_BYTES = (1 + HASH_DIGITS) / 2;
/** A query that spills gives a row for each mark. */
const TEXTS_PER_BLOCK = 1_000;
const HASHES = 16 ** HASH_DIGITS;

/** What the day's findings say of one resource and control. */
export interface SeenResult {
  readonly result: 'passed' | 'unknown' | 'failed';
  /** The `resourceHash` of the id that it has today. */
  readonly hash: number;
}

export function resourceHash(control: string, resource: string): number {
  return parseInt(digest('md5', `${control} ${resource}`).slice(0, HASH_DIGITS), 16);
}

/** Holds the query's marks, at six bytes each, and answers for one place after another. */
export class SeenResults {
  private readonly marks = new Map<string, Uint8Array[]>();
  private current?: { place: string; kinds: Map<number, number>; byFinding: Map<number, number> };
  private pending = { place: '', texts: new Array<string>() };

  add(account: string, region: string, marks: string): void {
    const place = `${account}\0${region}`;
    if (place !== this.pending.place || this.pending.texts.length === TEXTS_PER_BLOCK)
      this.packPending(place);
    this.pending.texts.push(marks);
  }

  /** Undefined if the resource is absent or archived. It may go by the id of a finding that now has a resource. */
  find({ account_id, region_id, control_id, resource_id }: Failure): SeenResult | undefined {
    const control = withoutFormulaGuard(control_id);
    const { kinds, byFinding } = this.open(
      `${withoutFormulaGuard(account_id)}\0${withoutFormulaGuard(region_id)}`,
    );
    const own = resourceHash(control, resource_id === account_id ? ACCOUNT_PREFIX + account_id : resource_id);
    const hash = byFinding.get(own) ?? own;
    const kind = kinds.get(hash);
    if (kind === undefined) return undefined;
    return {
      hash,
      result: kind === MARK_KINDS.passed ? 'passed' : kind === MARK_KINDS.failed ? 'failed' : 'unknown',
    };
  }

  private open(place: string): NonNullable<typeof this.current> {
    if (this.current?.place === place) return this.current;
    this.packPending('');
    const kinds = new Map<number, number>();
    const byFinding = new Map<number, number>();
    let resource = 0;
    for (const block of this.marks.get(place) ?? []) {
      const bytes = Buffer.from(block.buffer);
      for (let at = 0; at < bytes.length; at += MARK_BYTES) {
        const mark = bytes.readUIntBE(at, MARK_BYTES);
        const kind = Math.floor(mark / HASHES);
        if (kind === MARK_KINDS.findingId) byFinding.set(mark % HASHES, resource);
        // A resource passes only if all of its findings do.
        else kinds.set((resource = mark % HASHES), Math.max(kind, kinds.get(resource) ?? 0));
      }
    }
    return (this.current = { place, kinds, byFinding });
  }

  private packPending(next: string): void {
    const { place, texts } = this.pending;
    // A copy, since a small buffer is a view of a shared one.
    const block = new Uint8Array(Buffer.from(texts.join('').replaceAll(',', ''), 'hex'));
    if (block.length > 0) this.marks.set(place, [...(this.marks.get(place) ?? []), block]);
    this.pending = { place: next, texts: [] };
  }
}
