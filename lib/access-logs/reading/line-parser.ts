import type { Value } from '../../engine/parquet/column-encoder.js';
import { InputError } from '../../errors.js';
import { cf } from '../formats/cf.js';
import { LOG_FORMATS } from '../formats/known-formats.js';
import {
  BadLine,
  fieldNamesOf,
  type FieldOf,
  type LineReader,
  type LogFormat,
  type Text,
} from '../formats/log-format.js';
import { parseIsoTime } from '../formats/times.js';
import { typedValue } from '../formats/typed-values.js';
import { unsupportedReason } from '../formats/unsupported.js';
import { asFormat, dockerLine, parseJsonLine } from './json-lines.js';
import { withoutPrefixes } from './prefixes.js';

const SHARED_COLUMNS = 3;

/** What the user said of a source. Both are worked out from the content otherwise. */
export interface SourceHints {
  readonly type?: string;
  readonly resourceName?: string;
}

/** A line's values in the order of its table's columns, and of the `web` table's. */
export interface ParsedLine {
  readonly table: string;
  readonly time: number;
  readonly row: readonly Value[];
  readonly webRow: readonly Value[] | undefined;
}

/** Parses the lines of one file. Its format is that of the first line that has one. */
export class LineParser {
  private raw?: { format: LogFormat; read: LineReader; positions: ReadonlyMap<string, number> };
  /** Why no line is read, once a header has shown a format that is not supported. */
  private unsupported?: string;
  private readonly givenFormat: LogFormat | undefined;
  private readonly fileName: string;

  constructor(
    private readonly url: string,
    private readonly hints: SourceHints,
  ) {
    this.givenFormat = LOG_FORMATS.find(({ name }) => name === hints.type);
    this.fileName = url.slice(Math.max(url.lastIndexOf('/'), url.lastIndexOf('\\')) + 1);
  }

  get formatName(): Text {
    return (this.raw?.format ?? this.givenFormat)?.name;
  }

  get resourceName(): string {
    return this.hints.resourceName ?? this.fileName;
  }

  /** Undefined for a header. Throws `BadLine`. */
  parse(line: string): ParsedLine | undefined {
    try {
      return this.parseBare(this.bare(line));
    } catch (error) {
      const reason = error instanceof BadLine ? unsupportedReason(line) : undefined;
      throw reason === undefined ? error : new BadLine(reason);
    }
  }

  /** For a line that an earlier run has read: it may be a header, or the first to show the format. */
  passOver(line: string): void {
    if (this.raw !== undefined && !this.raw.format.isHeader?.(line)) return;
    if (!line.startsWith('{') || line.includes('"log"')) this.canRead(line);
  }

  canRead(line: string): boolean {
    try {
      this.parse(line);
      return true;
    } catch (error) {
      if (error instanceof BadLine) return false;
      throw error;
    }
  }

  /** Fails if the first line is plainly of another format than the one given, before any is rejected for that. */
  checkGivenFormat(firstLine: string): void {
    const found =
      firstLine.startsWith('{') || unsupportedReason(firstLine)
        ? undefined
        : LOG_FORMATS.find((format) => format.recognises(firstLine));
    if (found && this.givenFormat && found !== this.givenFormat) {
      throw new InputError(`${this.url} holds ${found.name} logs, not ${this.givenFormat.name}`);
    }
  }

  /** CloudFront's own date and time, with a space between them, are no prefix. */
  private bare(line: string): string {
    const isOwnTime = line[10] === ' ' && (this.raw ? this.raw.format === cf : cf.recognises(line));
    return isOwnTime ? line : withoutPrefixes(line);
  }

  private parseBare(line: string): ParsedLine | undefined {
    if (line.startsWith('{')) return this.parseJson(line);
    if (line.startsWith('#')) this.unsupported ??= unsupportedReason(line);
    if (this.unsupported !== undefined) {
      if (line.startsWith('#')) return undefined;
      throw new BadLine(this.unsupported);
    }
    const { format, read, positions } = this.raw ?? this.detect(line);
    const texts = read(line);
    if (texts === undefined) return undefined;
    for (let index = 0; index < texts.length; index++) if (texts[index] === '-') texts[index] = undefined;
    return this.toRows(format, texts, (name) => texts[positions.get(name) ?? -1]);
  }

  private detect(line: string): NonNullable<LineParser['raw']> {
    const format = this.givenFormat ?? LOG_FORMATS.find((each) => each.recognises(line));
    if (format === undefined) throw new BadLine('not in any known log format');
    this.raw = {
      format,
      read: format.newReader(),
      positions: new Map(fieldNamesOf(format).map((name, index) => [name, index])),
    };
    return this.raw;
  }

  private parseJson(line: string): ParsedLine | undefined {
    const record = parseJsonLine(line);
    const inner = dockerLine(record);
    if (inner !== undefined) return this.parse(inner);
    const { format, fields } = asFormat(record, this.givenFormat);
    const texts = format.columns.map(({ name }) => fields.get(name));
    return this.toRows(format, texts, (name) => fields.get(name), fields.get('resource_name'));
  }

  private toRows(format: LogFormat, texts: readonly Text[], field: FieldOf, ownName?: Text): ParsedLine {
    const time = format.timeOf(field) ?? fallbackTime(field('timestamp'));
    const name =
      ownName ?? this.hints.resourceName ?? format.resourceNameOf?.(field, this.fileName) ?? this.fileName;
    const row = new Array<Value>(SHARED_COLUMNS + format.columns.length);
    let at = 0;
    for (const value of [format.name, name, time]) row[at++] = value;
    for (const column of format.columns) row[at] = typedValue(column, texts[at++ - SHARED_COLUMNS]);
    const web = format.webFieldsOf?.(field);
    const webRow = web && [
      format.name,
      name,
      time,
      web.client_ip,
      web.client_port,
      web.method,
      web.host,
      web.request_uri,
      web.query_string,
      web.protocol,
      web.status ? Number(web.status) : undefined,
    ];
    return { table: format.name, time, row, webRow };
  }
}

function fallbackTime(timestamp: Text): number {
  if (timestamp === undefined) throw new BadLine('it has no date and time');
  return parseIsoTime(timestamp);
}
