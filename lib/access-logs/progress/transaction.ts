import { createHash } from 'node:crypto';
import type { ObjectStore } from '../../storage/object-store.js';
import { addResults, emptyResult, warningsFor } from '../conversion-result.js';
import { LogOutput } from '../tables/parquet-files.js';
import type { Page } from './bookmarks.js';
import { commit } from './journal.js';
import type { Mark } from './marks.js';

const MOST_PARQUET_BYTES = 128 * 1024 * 1024;

/** Another run stored some of the same lines first. */
export class Overtaken extends Error {}

/** The rows read since the last commit, and the marks that go with them. */
export class Transaction {
  output = new LogOutput();
  /** Counts what has not been committed yet. */
  counts = emptyResult();
  committed = emptyResult();
  private changedMarks: Page = {};
  private tails = new Map<string, Uint8Array>();
  private removes: string[] = [];

  constructor(
    private readonly lake: ObjectStore,
    private readonly marks: Page,
    private readonly mostParquetBytes = MOST_PARQUET_BYTES,
  ) {}

  markOf(url: string): Mark | undefined {
    return this.changedMarks[url] ?? this.marks[url];
  }

  setMark(url: string, mark: Mark): void {
    this.changedMarks[url] = mark;
  }

  /** Stores an unfinished line in files of its own, and returns their keys. */
  addTail(output: LogOutput, identity: unknown): string[] {
    const files = output.finish(`tail-${digest(identity)}`);
    for (const [key, bytes] of files) this.tails.set(key, bytes);
    return [...files.keys()];
  }

  removeTail(keys: readonly string[]): void {
    this.removes.push(...keys);
  }

  /** Whether to commit now, even in the middle of a file, to bound memory. */
  get isFull(): boolean {
    return this.output.size > this.mostParquetBytes;
  }

  async commit(): Promise<void> {
    const after = this.changedMarks;
    const urls = Object.keys(after);
    if (urls.length > 0) {
      const before = Object.fromEntries(urls.map((url) => [url, this.marks[url]]));
      const adds = new Map([...this.tails, ...this.output.finish(digest([before, after]))]);
      if (!(await commit(this.lake, { adds, removes: this.removes, before, after }))) throw new Overtaken();
      this.counts.warnings.push(...warningsFor(adds.keys()));
    }
    Object.assign(this.marks, after);
    this.committed = addResults([this.committed, this.counts]);
    this.output = new LogOutput();
    this.counts = emptyResult();
    this.changedMarks = {};
    this.tails = new Map();
    this.removes = [];
  }
}

/** The same lines give the same name. */
function digest(value: unknown): string {
  return createHash('sha256').update(JSON.stringify(value)).digest('hex').slice(0, 32);
}
