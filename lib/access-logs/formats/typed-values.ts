import type { Value } from '../../engine/parquet/column-encoder.js';
import { BadLine, type LogColumn, type Text } from './log-format.js';
import { parseIsoTime } from './times.js';

const DECIMAL = /^-?\d+(\.\d+)?(e[+-]?\d+)?$/i;
const LARGEST_INT = 2 ** 31 - 1;

/** A field as its column holds it. One that does not fit rejects the line, since the fields have likely shifted. */
export function typedValue({ name, type, none }: LogColumn, text: Text): Value {
  if (type === 'string') return text;
  if (text === undefined || text === '' || text === none) return undefined;
  if (type === 'timestamp') return parseIsoTime(text);
  const number = DECIMAL.test(text) ? Number(text) : NaN;
  if (type === 'double' && Number.isFinite(number)) return number;
  if (type === 'int' && Number.isInteger(number) && Math.abs(number) <= LARGEST_INT) return number;
  if (type === 'bigint' && Number.isSafeInteger(Math.round(number))) return Math.round(number);
  if (type === 'bigint' && /^\d{1,19}$/.test(text) && BigInt(text) < 2n ** 63n) return BigInt(text);
  throw new BadLine(`${name} is not a number: "${text.slice(0, 40)}"`);
}
