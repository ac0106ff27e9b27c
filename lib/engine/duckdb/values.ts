import {
  DuckDBArrayValue,
  type DuckDBDataChunk,
  DuckDBDecimalValue,
  DuckDBListValue,
  DuckDBMapValue,
  DuckDBStructValue,
  DuckDBTimestampTZValue,
  DuckDBTimestampValue,
  type DuckDBValue,
} from '@duckdb/node-api';
import type { Row } from '../query-engine.js';

export function plainRows(chunk: DuckDBDataChunk, names: readonly string[]): Row[] {
  const template = Object.fromEntries(names.map((name) => [name, null]));
  const rows = Array.from({ length: chunk.rowCount }, (): Row => ({ ...template }));
  names.forEach((name, column) => {
    const vector = chunk.getColumnVector(column);
    rows.forEach((row, index) => (row[name] = plainValue(vector.getItem(index))));
  });
  return rows;
}

/** A DuckDB value as JSON holds it. An integer too large for a JSON number becomes text. */
function plainValue(value: DuckDBValue): unknown {
  if (typeof value === 'bigint') return Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
  if (value === null || typeof value !== 'object') return value;
  if (value instanceof DuckDBDecimalValue) return value.toDouble();
  if (value instanceof DuckDBListValue || value instanceof DuckDBArrayValue)
    return value.items.map(plainValue);
  if (value instanceof DuckDBStructValue) return plainObject(Object.entries(value.entries));
  if (value instanceof DuckDBMapValue) {
    return plainObject(value.entries.map((entry) => [String(entry.key), entry.value]));
  }
  if ((value instanceof DuckDBTimestampValue || value instanceof DuckDBTimestampTZValue) && value.isFinite) {
    return isoTime(value.micros);
  }
  return value.toString();
}

function plainObject(entries: readonly (readonly [string, DuckDBValue])[]): Record<string, unknown> {
  return Object.fromEntries(entries.map(([name, value]) => [name, plainValue(value)]));
}

function isoTime(micros: bigint): string {
  const belowMillisecond = ((micros % 1000n) + 1000n) % 1000n;
  const time = new Date(Number((micros - belowMillisecond) / 1000n)).toISOString();
  return belowMillisecond === 0n ? time : time.replace('Z', `${String(belowMillisecond).padStart(3, '0')}Z`);
}
