import { z } from 'zod';
import { jsonText } from '../../storage/content/json.js';
import { LOG_FORMATS } from '../formats/known-formats.js';
import { BadLine, fieldName, fieldNamesOf, type LogFormat, type Text } from '../formats/log-format.js';

const recordSchema = jsonText.pipe(z.record(z.string(), z.unknown()));

export type JsonFields = ReadonlyMap<string, Text>;

export function parseJsonLine(line: string): JsonFields {
  const record = recordSchema.safeParse(line).data;
  if (record === undefined) throw new BadLine('not a JSON object');
  return new Map(Object.entries(record).map(([key, value]) => [fieldName(key), textOf(value)]));
}

/** The format that the line names, else the one whose columns it has the most of. */
export function formatOfJson(fields: JsonFields): LogFormat {
  const named = LOG_FORMATS.find(({ name }) => name === fields.get('resource_type'));
  if (named) return named;
  const [best, second] = LOG_FORMATS.map((format) => ({
    format,
    shared: fieldNamesOf(format).filter((name) => fields.has(name)).length,
  })).sort((left, right) => right.shared - left.shared);
  if (best && best.shared > Math.max(second?.shared ?? 0, 1)) return best.format;
  throw new BadLine('its keys do not tell which log format it is; give the type');
}

function textOf(value: unknown): Text {
  if (value === null || value === '-') return undefined;
  return typeof value === 'string' ? value : JSON.stringify(value);
}
