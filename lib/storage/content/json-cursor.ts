import { type ParseError, parseTree, printParseErrorCode } from 'jsonc-parser';
import { InputError } from '../../errors.js';

export const LARGEST_VALUE_BYTES = 10 * 1024 * 1024;
export const DEEPEST_VALUE = 100;

export type ExceededLimit = 'size' | 'depth';
type Brackets = '[]' | '{}';

const [QUOTE, BACKSLASH, OPEN_BRACE, CLOSE_BRACE, OPEN_BRACKET, CLOSE_BRACKET] = Buffer.from('"\\{}[]');
/** A BOM turns up between values when files were joined. */
const NOT_BLANK = /[^ \t\r\n\uFEFF]/g;
const END_OF_SCALAR = /[\s,\]}]/g;

/**
 * Walks streamed JSON a value at a time. It only finds where a value ends and leaves the parsing to
 * `JSON.parse`, which is many times faster than any streaming parser written in JavaScript.
 */
export class JsonCursor {
  private text = '';
  private at = 0;
  /** The line and column where `text` starts. */
  private origin = { line: 1, column: 1 };
  private valueStart = 0;

  constructor(
    private readonly chunks: AsyncIterator<string>,
    private readonly name: string,
  ) {}

  /** The next character that is not blank, or undefined at the end. */
  async peek(): Promise<string | undefined> {
    do {
      NOT_BLANK.lastIndex = this.at;
      this.at = NOT_BLANK.exec(this.text)?.index ?? this.text.length;
    } while (this.at === this.text.length && (await this.fill()));
    return this.text[this.at];
  }

  /** Steps over the next character if it is this one. */
  async accept(character: string): Promise<boolean> {
    const isNext = (await this.peek()) === character;
    if (isNext) this.at++;
    return isNext;
  }

  async expect(character: string, expected = `"${character}"`): Promise<void> {
    if (await this.accept(character)) return;
    throw this.problem(
      this.at === this.text.length ? 'the JSON is cut off' : `malformed JSON: expected ${expected}`,
    );
  }

  /** Steps into an array or an object, and says whether it has an item. */
  async enter(brackets: Brackets): Promise<boolean> {
    await this.expect(brackets.charAt(0));
    return !(await this.accept(brackets.charAt(1))) && this.expectItem();
  }

  /** After an item, steps to the next or else out, and says whether there is a next. */
  async advance(brackets: Brackets): Promise<boolean> {
    if (await this.accept(',')) return this.expectItem();
    await this.expect(brackets.charAt(1), `"," or "${brackets.charAt(1)}"`);
    return false;
  }

  /** Reads a property's name, and stays before its value. */
  async key(): Promise<string> {
    const parsed = await this.value();
    if (typeof parsed === 'string' || typeof parsed.value !== 'string')
      throw this.problem('malformed JSON: expected a property name');
    await this.expect(':');
    return parsed.value;
  }

  /** Parses the next value. If that exceeds a limit, says which and stays before it. */
  async value(): Promise<{ value: unknown; length: number } | ExceededLimit> {
    const first = await this.peek();
    const length = /["{[]/.test(first ?? '') ? await this.measureNested() : await this.measureScalar();
    if (typeof length === 'string') return length;
    const source = this.text.slice(this.at, this.at + length);
    if (length > LARGEST_VALUE_BYTES / 3 && Buffer.byteLength(source) > LARGEST_VALUE_BYTES) return 'size';
    try {
      const value: unknown = JSON.parse(source);
      this.valueStart = this.at;
      this.at += length;
      return { value, length };
    } catch {
      throw this.syntaxProblem(source);
    }
  }

  /** Where the cursor is, or where the value just parsed began. */
  place(of: 'cursor' | 'value' = 'cursor'): string {
    return this.placeOf(of === 'cursor' ? this.at : this.valueStart);
  }

  problem(what: string): InputError {
    return new InputError(`${this.place()}: ${what}`);
  }

  private async expectItem(): Promise<true> {
    if ((await this.peek()) === undefined) throw this.problem('the JSON is cut off');
    return true;
  }

  /** `JSON.parse` often gives no position, and quotes the text, which may be confidential. */
  private syntaxProblem(source: string): InputError {
    const errors: ParseError[] = [];
    parseTree(source, errors, { disallowComments: true });
    const { offset = 0, length = 0, error } = errors[0] ?? {};
    const isClosed = scanNested(source, 0, { length: 0, depth: 0 }) !== 'unfinished';
    const isCutOff =
      !isClosed &&
      (source !== '' || this.at === this.text.length) &&
      offset + length >= source.trimEnd().length;
    const kind =
      error === undefined
        ? ''
        : `: ${printParseErrorCode(error)
            .replace(/\B[A-Z]/g, ' $&')
            .toLowerCase()}`;
    return new InputError(
      `${this.placeOf(this.at + offset)}: ${isCutOff ? 'the JSON is cut off' : `malformed JSON${kind}`}`,
    );
  }

  private async measureScalar(): Promise<number | ExceededLimit> {
    do {
      END_OF_SCALAR.lastIndex = this.at;
      const end = END_OF_SCALAR.exec(this.text)?.index;
      if (end !== undefined) return end - this.at;
      if (this.text.length - this.at > LARGEST_VALUE_BYTES) return 'size';
    } while (await this.fill());
    return this.text.length - this.at;
  }

  private async measureNested(): Promise<number | ExceededLimit> {
    const scan = { length: 0, depth: 0 };
    do {
      const result = scanNested(this.text, this.at, scan);
      if (result !== 'unfinished') return result;
      if (this.text.length - this.at > LARGEST_VALUE_BYTES) return 'size';
    } while (await this.fill());
    return this.text.length - this.at;
  }

  /** Drops what has been read and adds the next chunk. */
  private async fill(): Promise<boolean> {
    const next = await this.chunks.next();
    if (next.done === true) return false;
    this.origin = this.positionOf(this.at);
    // Joining gives a flat string, which is much faster to scan than the rope that `+` gives.
    this.text = [this.text.slice(this.at), next.value].join('');
    this.at = 0;
    return true;
  }

  private placeOf(index: number): string {
    const { line, column } = this.positionOf(index);
    return `${this.name}, line ${line}, column ${column}`;
  }

  private positionOf(index: number): { line: number; column: number } {
    let { line } = this.origin;
    let lineStart = 1 - this.origin.column;
    for (let at = this.text.indexOf('\n'); at !== -1 && at < index; at = this.text.indexOf('\n', at + 1)) {
      line++;
      lineStart = at + 1;
    }
    return { line, column: index - lineStart + 1 };
  }
}

/** For JSON that is a text in a record, and so was not measured with it. */
export function limitExceededBy(text: string): ExceededLimit | undefined {
  if (text.length <= DEEPEST_VALUE) return undefined;
  if (text.length > LARGEST_VALUE_BYTES / 3 && Buffer.byteLength(text) > LARGEST_VALUE_BYTES) return 'size';
  const start = text.search(/\S/);
  return scanNested(text, start, { length: 0, depth: 0 }) === 'depth' ? 'depth' : undefined;
}

/** The length of the string, object or array at `start`. When the text runs out, `scan` says where to go on. */
function scanNested(
  text: string,
  start: number,
  scan: { length: number; depth: number },
): number | 'depth' | 'unfinished' {
  let { depth } = scan;
  let at = start + scan.length;
  for (; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code === QUOTE) {
      const end = closingQuote(text, at);
      if (end === -1) break;
      at = end;
    } else if (code === OPEN_BRACE || code === OPEN_BRACKET) {
      if (++depth > DEEPEST_VALUE) return 'depth';
    } else if (code === CLOSE_BRACE || code === CLOSE_BRACKET) {
      depth--;
    }
    if (depth === 0) return at + 1 - start;
  }
  Object.assign(scan, { length: at - start, depth });
  return 'unfinished';
}

function closingQuote(text: string, opening: number): number {
  for (let at = text.indexOf('"', opening + 1); at !== -1; at = text.indexOf('"', at + 1)) {
    let backslashes = 0;
    while (text.charCodeAt(at - 1 - backslashes) === BACKSLASH) backslashes++;
    if (backslashes % 2 === 0) return at;
  }
  return -1;
}
