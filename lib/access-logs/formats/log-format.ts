import type { ScalarType } from '../../engine/table-definition.js';

/** Why one line cannot be read. The line goes to the `rejected` table. */
export class BadLine extends Error {}

/** A field as logged. Undefined stands for `-` and for a field that the line does not have. */
export type Text = string | undefined;
export type FieldOf = (name: string) => Text;

export interface LogColumn {
  readonly name: string;
  readonly type: ScalarType;
  /** A value besides `-` that means there is none. */
  readonly none?: string;
}

/** A line's fields in the order of the format's columns and then its extra fields, or undefined for a header. */
export type LineReader = (line: string) => Text[] | undefined;

type WebFields = Readonly<
  Record<
    'client_ip' | 'client_port' | 'method' | 'host' | 'request_uri' | 'query_string' | 'protocol' | 'status',
    Text
  >
>;

export type Role = 'client' | 'method' | 'host' | 'path' | 'status' | 'size' | 'referer' | 'agent';

/** All that hubscore knows of a log format. Its parsing, its Parquet types and its Glue table follow from this. */
export interface LogFormat {
  readonly name: string;
  readonly description: string;
  readonly columns: readonly LogColumn[];
  /** Fields that help to read a line, but are not stored. */
  readonly extraFields?: readonly string[];
  /** The columns for what most logs have, by which such a value is noticed under another JSON key. */
  readonly roles: readonly (readonly [Role, column: string])[];
  /** A JSON line's fields under this format's names, if it has those of a server that the format is for. */
  fromOtherKeys?(fields: ReadonlyMap<string, Text>): ReadonlyMap<string, Text> | undefined;
  recognises(line: string): boolean;
  isHeader?(line: string): boolean;
  /** One reader for each file, since a header may change how later lines are read. */
  newReader(): LineReader;
  /** Epoch milliseconds, or undefined if the line gives no time. */
  timeOf(field: FieldOf): number | undefined;
  resourceNameOf?(field: FieldOf, fileName: string): Text;
  /** For formats that are part of the `web` table. */
  webFieldsOf?(field: FieldOf): WebFields;
}

/** Consecutive columns of one type. */
export function columns(type: ScalarType, ...names: readonly string[]): LogColumn[] {
  return names.map((name) => ({ name, type }));
}

/** `cs(User-Agent)` and `cs_user_agent` are one field. */
export function fieldName(spelling: string): string {
  return spelling.toLowerCase().replace(/[-(:]/g, '_').replaceAll(')', '');
}

/** The fields that a line is read into, in order. */
export function fieldNamesOf({ columns: stored, extraFields = [] }: LogFormat): string[] {
  return [...stored.map(({ name }) => name), ...extraFields];
}
