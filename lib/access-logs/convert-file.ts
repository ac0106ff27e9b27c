import { BadLine } from './formats/log-format.js';
import { fingerprintOf, isPositionIn, type Position, READER_VERSION } from './progress/bookmarks.js';
import type { Transaction } from './progress/transaction.js';
import { UnreadLines } from './progress/unread-lines.js';
import { TypeNeeded } from './reading/json-lines.js';
import { LineParser, type SourceHints } from './reading/line-parser.js';
import { isOverlong, readLines, withoutPadding } from './reading/lines.js';
import type { LogText } from './reading/log-contents.js';
import type { LogFile } from './reading/log-file.js';
import { REJECTED_TABLE, WEB_TABLE } from './tables/definitions.js';
import { LogOutput } from './tables/parquet-files.js';

const LONGEST_REJECTED_TEXT = 32 * 1024;

/** One text, as far as it has been read. */
interface Reading {
  readonly name: string;
  readonly parser: LineParser;
  readonly unread: UnreadLines;
  /** The lines that earlier runs have stored or rejected. */
  readonly earlierLines: number;
  number: number;
  reason?: string;
}

/** Adds the lines of one file that no earlier run has stored to a transaction. */
export class FileConverter {
  private readonly positions: Record<string, Position>;

  constructor(
    private readonly file: LogFile,
    private readonly hints: SourceHints,
    private readonly transaction: Transaction,
    private readonly now: Date,
  ) {
    this.positions = { ...transaction.markOf(file.name)?.positions };
  }

  async convert(version: string): Promise<void> {
    for await (const content of this.file.contents) {
      if (content.kind === 'text') await this.convertText(content, version);
      else if (content.warning) this.transaction.counts.warnings.push(content.warning);
      this.transaction.counts[content.kind === 'text' ? 'files' : 'skipped']++;
    }
    // An entry that is gone, or is no text after all, would otherwise keep the file waiting for this type.
    const type = this.hints.type ?? null;
    for (const [entry, position] of Object.entries(this.positions))
      if (position.unread) this.positions[entry] = { ...position, unread: { ...position.unread, type } };
    this.setMark(version);
  }

  private async convertText(text: LogText, version: string): Promise<void> {
    const { name, entry, head, bytes, isPacked } = text;
    const earlier = this.positions[entry];
    const start = earlier && isPositionIn(earlier, text) ? earlier : undefined;
    const earlierLines = start?.lines ?? 0;
    const isFirstReaders = earlierLines > 0 && start?.reader === undefined;
    const position: Position = { lines: earlierLines, fingerprint: fingerprintOf(head) };
    if (!isFirstReaders) position.reader = READER_VERSION;
    this.transaction.removeTail(start?.tail ?? []);

    const unread = new UnreadLines(start, this.hints.type ?? null);
    const reading: Reading = {
      name,
      parser: new LineParser(name, this.hints),
      unread,
      earlierLines,
      number: 0,
    };
    const remember = (): void => {
      this.positions[entry] = { ...position, ...unread.after(reading.number) };
    };
    for await (const { lines, isEnded } of readLines(bytes, { splitsRecords: !isFirstReaders })) {
      // A writer may be in the middle of this line. Kept apart, it can be replaced when the rest has come.
      // An archive may have thousands of such lines, which are whole unless they cannot be read.
      const isWhole = isEnded || (isPacked && reading.parser.canRead(withoutPadding(lines[0] ?? '')));
      const tail = isWhole ? undefined : new LogOutput();
      if (!isEnded) position.tail = [];
      for (const line of lines) {
        if (++reading.number <= earlierLines && !unread.isDue(reading.number))
          reading.parser.passOver(withoutPadding(line));
        else this.convertLine(withoutPadding(line), reading, tail ?? this.transaction.output);
      }
      if (tail) position.tail = this.transaction.addTail(tail, [name, version, start]);
      else position.lines = Math.max(position.lines, reading.number);
      if (!this.transaction.isFull) continue;
      remember();
      this.setMark(null);
      await this.transaction.commit();
    }
    remember();
    if (unread.isAll && reading.reason !== undefined)
      this.transaction.counts.warnings.push(`No line of ${name} could be read: ${reading.reason}`);
  }

  private convertLine(line: string, reading: Reading, output: LogOutput): void {
    const { name, number, parser, unread } = reading;
    const { counts } = this.transaction;
    try {
      if (isOverlong(line)) throw new BadLine('longer than 1 MB');
      const parsed = /\S/.test(line) ? parser.parse(line) : undefined;
      if (parsed === undefined) {
        unread.passed(number);
        return;
      }
      output.add(parsed.table, parsed.time, parsed.row, line.length);
      if (parsed.webRow) output.add(WEB_TABLE.name, parsed.time, parsed.webRow, 0);
      counts.rows[parsed.table] = (counts.rows[parsed.table] ?? 0) + 1;
      unread.stored();
    } catch (error) {
      if (!(error instanceof BadLine)) throw error;
      const isRejectedAlready = number <= reading.earlierLines;
      unread.rejected(number, isRejectedAlready || error instanceof TypeNeeded);
      reading.reason ??= error.message;
      if (isRejectedAlready) return;
      const time = this.now.getTime();
      const kept = line.slice(0, LONGEST_REJECTED_TEXT);
      const row = [parser.formatName, parser.resourceName, time, name, number, error.message, kept];
      output.add(REJECTED_TABLE.name, time, row, line.length);
      counts.rejected++;
    }
  }

  private setMark(done: string | null): void {
    this.transaction.setMark(this.file.name, {
      done,
      positions: { ...this.positions },
      reader: READER_VERSION,
    });
  }
}
