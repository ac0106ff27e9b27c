import { withoutSecrets } from '../../storage/hide-secrets.js';
import { printable, printableJson } from '../../wording.js';

const QUIET_START_MS = 1_000;
const REDRAW_EVERY_MS = 200;
const LOG_EVERY_MS = 5_000;
const WIDTH_OF_A_LOG = 120;

export type OutputFormat = 'table' | 'json' | 'csv';

/** The result goes to standard output, and everything else to standard error. */
export class Terminal {
  format: OutputFormat = 'table';
  private nextProgressAt = uptimeMs() + QUIET_START_MS;
  private isShowingProgress = false;
  private readonly warned = new Set<string>();

  /** Prints `value` as JSON, or the paragraphs that `readable` gives. */
  result(value: unknown, readable: () => readonly string[]): void {
    this.clearProgress();
    const text =
      this.format === 'json' ? JSON.stringify(value, null, 2) : readable().filter(Boolean).join('\n\n');
    if (text !== '') process.stdout.write(`${this.harmless(text)}\n`);
  }

  /** Prints one line of a log, which is JSON in any format. */
  record(entry: object): void {
    process.stdout.write(`${printableJson(JSON.stringify(entry))}\n`);
  }

  /** Prints JSON or CSV that may not fit in memory. Stops early if nobody reads on, as after `| head`. */
  async stream(pieces: AsyncIterable<string>): Promise<void> {
    this.clearProgress();
    for await (const piece of pieces) {
      if (await new Promise((resolve) => process.stdout.write(this.harmless(piece), resolve))) return;
    }
  }

  /** How many columns a line may take. */
  get width(): number {
    return process.stdout.columns || WIDTH_OF_A_LOG;
  }

  note(message: string): void {
    this.clearProgress();
    process.stderr.write(`${printable(withoutSecrets(message))}\n`);
  }

  /** Says each warning once, however many days, files or companies it comes up for. */
  warn(message: string): void {
    if (!this.warned.has(message)) this.note(`warning: ${message}`);
    this.warned.add(message);
  }

  error(message: string): void {
    this.note(`error: ${message}`);
  }

  /** Cheap to call often. Quick work shows nothing, a terminal gets one live line, and a log an occasional one. */
  progress(message: () => string): void {
    const now = uptimeMs();
    if (now < this.nextProgressAt) return;
    const { isTTY, columns } = process.stderr;
    this.nextProgressAt = now + (isTTY ? REDRAW_EVERY_MS : LOG_EVERY_MS);
    const text = printable(message());
    process.stderr.write(isTTY ? `\r\x1b[K${text.slice(0, (columns || 80) - 1)}` : `${text}\n`);
    this.isShowingProgress = isTTY;
  }

  /** Also in a pipe, which may well end in a terminal. */
  private harmless(text: string): string {
    return this.format === 'json' ? printableJson(text) : text.replace(/[^\n]+/g, printable);
  }

  private clearProgress(): void {
    if (this.isShowingProgress) process.stderr.write('\r\x1b[K');
    this.isShowingProgress = false;
  }
}

function uptimeMs(): number {
  return process.uptime() * 1_000;
}
