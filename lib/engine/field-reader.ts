import { InputError } from '../errors.js';
import { type ColumnType, findColumn } from './column-type.js';
import type { Dialect } from './dialect.js';
import { qualifiedName, type Table } from './query-engine.js';
import { identifier, literal } from './sql.js';

interface Value {
  readonly sql: string;
  readonly type: ColumnType;
}

const NO_TEXT = 'CAST(NULL AS varchar)';
const NO_TIME = 'CAST(NULL AS timestamp)';

/**
 * Writes the SQL that reads a field, by dotted path, from the types that a table really has.
 * A field that the table lacks reads as null, where the engines would refuse the query.
 */
export class FieldReader {
  /** `alias` is the table's name in the query. */
  constructor(
    private readonly table: Table,
    private readonly alias: string,
    private readonly dialect: Dialect,
  ) {}

  require(paths: readonly string[]): void {
    const missing = paths.filter((path) => this.find(path) === undefined);
    if (missing.length > 0) throw this.problem(`has no ${missing.join(', no ')}`);
  }

  text(path: string): string {
    return this.asText(this.find(path), path);
  }

  time(path: string): string {
    const value = this.find(path);
    if (value === undefined) return NO_TIME;
    if (value.type.kind === 'time') return value.sql;
    if (value.type.kind === 'text') return this.dialect.parseTime(this.asText(value, path));
    throw this.problem(`holds neither a timestamp nor ISO 8601 text in ${path}`);
  }

  /** The first of these times that a row has. A field of another type is taken to mean something else. */
  firstTime(paths: readonly string[]): string {
    const times = paths.filter((path) => /^(time|text)$/.test(this.find(path)?.type.kind ?? ''));
    const [first = NO_TIME, ...others] = times.map((path) => this.time(path));
    return others.length === 0 ? first : `coalesce(${[first, ...others].join(', ')})`;
  }

  /**
   * The first of these texts that a row has, or else the empty text. A path may take a list's first item, as in
   * `Resources[0].Id`, and lead into JSON text. A field of another shape is taken to mean something else.
   */
  anyText(paths: readonly string[]): string {
    return this.firstOf(paths, ({ sql, type }, rest) => {
      if (type.kind !== 'text') return undefined;
      return rest === '' ? `CAST(${sql} AS varchar)` : this.dialect.jsonField(sql, `$${rest}`);
    });
  }

  /** The same for a list of texts, as JSON. A text where the list would be is handed over as it is. */
  anyList(paths: readonly string[]): string {
    const json = ({ sql, type }: Value, rest: string): string | undefined => {
      if (type.kind === 'text')
        return rest === '' ? `CAST(${sql} AS varchar)` : this.dialect.jsonPart(sql, `$${rest}`);
      const isList = rest === '' && type.kind === 'list' && type.element.kind === 'text';
      return isList ? this.dialect.jsonOf(sql) : undefined;
    };
    return this.firstOf(paths, (value, rest) => {
      const text = json(value, rest);
      return text && `nullif(nullif(${text}, '[]'), 'null')`;
    });
  }

  /** A property of a column that is a map, a struct or JSON text. */
  property(column: string, name: string): string {
    const value = this.find(column);
    if (value?.type.kind === 'text') return this.dialect.jsonField(value.sql, `$.${name}`);
    return this.text(`${column}.${name}`);
  }

  /** The text of a list's first item, or of that item's `field`. */
  firstText(path: string, field?: string): string {
    const list = this.list(path);
    if (list === undefined) return NO_TEXT;
    return this.itemText({ sql: this.dialect.element(list.sql, '1'), type: list.element }, path, field);
  }

  /** The same for every item, as a list. */
  allTexts(path: string, field?: string): string {
    const list = this.list(path);
    if (list === undefined) return `ARRAY[${NO_TEXT}]`;
    return this.dialect.mapList(list.sql, (sql) => this.itemText({ sql, type: list.element }, path, field));
  }

  private list(path: string): { sql: string; element: ColumnType } | undefined {
    const value = this.find(path);
    if (value?.type.kind === 'list') return { sql: value.sql, element: value.type.element };
    if (value === undefined || isPlaceholder(value.type)) return undefined;
    throw this.problem(`does not hold a list in ${path}`);
  }

  private itemText(item: Value, path: string, field?: string): string {
    return this.asText(field === undefined ? item : this.step(item, field, `${path}[].${field}`), path);
  }

  private firstOf(
    paths: readonly string[],
    read: (value: Value, rest: string) => string | undefined,
  ): string {
    const texts = paths.flatMap((path) => {
      const end = this.follow(this.row(), `.${path}`);
      return (end && read(...end)) ?? [];
    });
    return texts.length === 0
      ? "''"
      : `coalesce(${texts.map((text) => `nullif(${text}, '')`).join(', ')}, '')`;
  }

  /** Goes to the end of a path, or to a text in which the rest of it may be JSON. */
  private follow(value: Value, path: string): [end: Value, rest: string] | undefined {
    const { sql, type } = value;
    if (type.kind === 'text' || path === '') return [value, path];
    const [step = '', name] = /^(?:\.(\w+)|\[0\])/.exec(path) ?? [];
    let next: Value | undefined;
    if (type.kind === 'list' && step === '[0]')
      next = { sql: this.dialect.element(sql, '1'), type: type.element };
    if ((type.kind === 'struct' || type.kind === 'map') && name !== undefined)
      next = this.step(value, name, path);
    return next && this.follow(next, path.slice(step.length));
  }

  private row(): Value {
    return { sql: this.alias, type: { kind: 'struct', fields: this.table.columns } };
  }

  private find(path: string): Value | undefined {
    return path
      .split('.')
      .reduce<Value | undefined>((value, name) => value && this.step(value, name, path), this.row());
  }

  private step({ sql, type }: Value, name: string, path: string): Value | undefined {
    if (type.kind === 'map') return { sql: this.dialect.element(sql, literal(name)), type: type.value };
    if (isPlaceholder(type)) return undefined;
    if (type.kind !== 'struct') throw this.problem(`holds ${type.kind} where ${path} needs a struct`);
    const field = findColumn(type.fields, name);
    return field && { sql: `${sql}.${identifier(field.name)}`, type: field.type };
  }

  private asText(value: Value | undefined, path: string): string {
    if (value === undefined) return NO_TEXT;
    const { sql, type } = value;
    // Through bigint, so that an account id stored as a double does not come out as 1.1E11.
    if (type.kind === 'number') return `CAST(CAST(${sql} AS bigint) AS varchar)`;
    if (type.kind === 'text' || type.kind === 'other') return `CAST(${sql} AS varchar)`;
    throw this.problem(`holds a ${type.kind}, not text, in ${path}`);
  }

  private problem(what: string): InputError {
    return new InputError(`The table ${qualifiedName(this.table)} ${what}`);
  }
}

/** Writers that infer a schema give a column of nothing but nulls an integer or null type. */
function isPlaceholder({ kind }: ColumnType): boolean {
  return kind === 'number' || kind === 'other';
}
