import { isIP } from 'node:net';
import { z } from 'zod';
import { jsonText } from '../../storage/content/json.js';
import { LOG_FORMATS } from '../formats/known-formats.js';
import {
  BadLine,
  fieldName,
  fieldNamesOf,
  type LogFormat,
  type Role,
  type Text,
} from '../formats/log-format.js';
import { partOfLine } from './prefixes.js';

const recordSchema = jsonText.pipe(z.record(z.string(), z.unknown()));
const DOCKER_PART_BYTES = 16 * 1024;
const SHARED_KEYS = ['resource_type', 'resource_name', 'timestamp', 'partition_date'];
/** Any program's log has these, so they do not make a line a request. */
const COMMON_KEYS = ['date', 'time', 'type', 'version'];
const KNOWN_KEYS = new Map(
  LOG_FORMATS.map((format) => [format, new Set([...SHARED_KEYS, ...fieldNamesOf(format)])]),
);

/** How to tell, by its name or its value, that a key which a format lacks holds something that it stores. */
const SIGNS: Readonly<Record<Role, (key: string, value: string) => boolean>> = {
  client: (key, value) => /addr|client|remote|(^|[_.])ip$/.test(key) || isIP(value) !== 0,
  method: (key, value) => /method|verb/.test(key) || /^(GET|HEAD|POST|PUT)( |$)/.test(value),
  host: (key) => /vhost|virtual|domain|http.?host|server.?name|authority/.test(key),
  path: (key, value) => /ur[il]$|path$|^req(uest)?$/.test(key) || /^(\w+ )?\//.test(value),
  status: (key) => /status|(^|response.?)code$|^response$/.test(key),
  size: (key) => /bytes|size/.test(key),
  referer: (key) => /refer|^ref$/.test(key),
  agent: (key, value) => /agent|^ua$/.test(key) || value.startsWith('Mozilla/'),
};

/** The line could be read as more than one format. */
export class TypeNeeded extends BadLine {}

export type JsonFields = ReadonlyMap<string, Text>;

export function parseJsonLine(line: string): JsonFields {
  const record = recordSchema.safeParse(line).data;
  if (record === undefined) throw new BadLine('not a JSON object');
  return new Map(Object.entries(record).map(([key, value]) => [fieldName(key), textOf(value)]));
}

/** The line that Docker's JSON holds, if this is Docker's JSON. */
export function dockerLine(fields: JsonFields): Text {
  const line = fields.get('log');
  if (line === undefined || (!fields.has('stream') && fields.size > 2)) return undefined;
  if (!line.endsWith('\n') && Buffer.byteLength(line) === DOCKER_PART_BYTES) throw partOfLine();
  return line.replace(/\r?\n$/, '');
}

/** The line's format, and its fields under that format's names. */
export function asFormat(
  fields: JsonFields,
  given: LogFormat | undefined,
): { format: LogFormat; fields: JsonFields } {
  const format = given ?? formatOf(fields);
  const own = format.fromOtherKeys?.(fields) ?? fields;
  const problem = problemAs(format, own);
  if (problem !== undefined) throw new BadLine(problem);
  return { format, fields: own };
}

/** Whether a table with these columns may be a log. */
export function hasLogColumns(names: readonly string[]): boolean {
  const fields = new Map(names.map((name) => [fieldName(name), '']));
  return LOG_FORMATS.some((format) => requestKeysOf(format, format.fromOtherKeys?.(fields) ?? fields) > 1);
}

/** The format that the line names, else the one whose columns it has the most of. */
function formatOf(fields: JsonFields): LogFormat {
  const named = LOG_FORMATS.find(({ name }) => name === fields.get('resource_type'));
  if (named) return named;
  const candidates = LOG_FORMATS.map((format) => {
    const own = format.fromOtherKeys?.(fields) ?? fields;
    return { format, own, shared: fieldNamesOf(format).filter((name) => own.has(name)).length };
  }).sort((left, right) => right.shared - left.shared);
  const [best, second] = candidates;
  if (best && best.shared > Math.max(second?.shared ?? 0, 1)) return best.format;
  const fitting = candidates.filter(
    ({ format, own }) => requestKeysOf(format, own) > 0 && !problemAs(format, own),
  );
  if (fitting.length === 0) throw new BadLine('its keys are not those of any log format');
  const types = fitting.map(({ format }) => format.name).join(' or ');
  throw new TypeNeeded(`its keys do not tell which log format it is; give the type (${types})`);
}

/** A line is not stored with a null for a value that it has under another key. */
function problemAs(format: LogFormat, fields: JsonFields): string | undefined {
  const known = KNOWN_KEYS.get(format);
  const others = [...fields].filter(([key, value]) => value && !known?.has(key));
  if (others.length === 0) return undefined;
  const isRequest = format.roles.some(
    ([role, column]) => ['client', 'path'].includes(role) && fields.has(column),
  );
  const isMessage = !isRequest && ['level', 'message', 'msg'].some((key) => fields.has(key));
  const leaves = others.flatMap(([key, value = '']) => leavesOf(key, value));
  for (const [role, column] of format.roles) {
    const found = fields.has(column) ? undefined : leaves.find(([key, value]) => SIGNS[role](key, value));
    if (found)
      return `it has no ${column}, but "${found[0].slice(0, 40)}"; use the keys of ${format.name}'s columns`;
  }
  return !isMessage && requestKeysOf(format, fields) > 0
    ? undefined
    : `its keys are not those of ${format.name}`;
}

function leavesOf(key: string, value: string): [key: string, value: string][] {
  const inside = value.startsWith('{') ? value.matchAll(/"([\w.-]+)":\[?"?([^"{[,}]*)/g) : [];
  return [
    [key, value],
    ...[...inside].map(([, name = '', text = '']): [string, string] => [fieldName(name), text]),
  ];
}

function requestKeysOf({ columns }: LogFormat, fields: JsonFields): number {
  return columns.filter(({ name }) => fields.has(name) && !COMMON_KEYS.includes(name)).length;
}

function textOf(value: unknown): Text {
  if (value === null || value === '-') return undefined;
  return typeof value === 'string' ? value : JSON.stringify(value);
}
